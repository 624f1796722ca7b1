export { Client, connect } from './client.js';
export type { Metrics, NodeMetrics } from './metrics.js';
export type { ConnectOptions } from './options/connect-options.js';
export type { Params } from './parameters.js';
export type { BatchOptions, BatchStatement, ExecuteOptions, Result } from './statements.js';
export { Table } from './table.js';
export type { SaveAsNewOptions, TableOptions } from './table-options.js';
export type { Trace } from './trace.js';
