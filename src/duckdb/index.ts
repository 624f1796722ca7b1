// The duckdb layer holds all use of DuckDB: an engine that spills to disk, pages into its tables, and its results.
export { Engine, type EngineOptions } from './engine.js';
export { formatDuration } from './duration-text.js';
export { EngineError } from './connection.js';
export type { ColumnVector, Storage } from './results/column-vector.js';
export type { QueryOptions, QueryResult, ResultChunk, VectorChunk } from './results/query.js';
export type { ScriptedFunction } from './scripted-function.js';
export { distinctNames, type TypeMapping } from './staging/engine-types.js';
export type { StagedColumn, StagedTable } from './staging/staged-table.js';
