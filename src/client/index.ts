export { Client, connect, type NodeInfo } from './client.js';
export type { ConnectOptions } from './options/connect-options.js';
export type { Params } from './parameters.js';
export type { BatchOptions, BatchStatement, ExecuteOptions, Result } from './statements.js';
export { Table } from './table.js';
export type { SaveAsNewOptions, TableOptions } from './table-options.js';
