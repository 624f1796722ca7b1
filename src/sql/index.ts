// The SQL layer: catalogs, and Spark SQL from text to rows. It parses and types a statement, reads what that needs from
// Cassandra, and has DuckDB run the rest.
export * from './public.js';
export type { OpenResult } from './session/supervisor.js';
export { type Piece, type Script, splitStatements } from './syntax/splitter.js';
export { formOf } from './session/rows.js';
