// The client layer is what users call: `connect`, `Client` and `Table`, with the checking and merging of options.
export { Client, connect } from './client.js';
export type { Metrics, NodeMetrics } from './metrics.js';
export { OPTION_GROUPS } from './options/option-rules.js';
export * as checks from './options/checks.js';
export type { Check } from './options/checks.js';
export { type Conf, translateConf } from './options/conf.js';
export { type ConnectOptions, resolveConnectOptions } from './options/connect-options.js';
export type { Ring, RingNode } from './ring.js';
export type { BatchStatement } from './statements/batch.js';
export type { BatchOptions, ExecuteOptions, StatementOptions } from './statements/options.js';
export type { Params } from './statements/parameters.js';
export type { Result } from './statements/results.js';
export { Table } from './table.js';
/** @internal */
export type { TableAccess } from './table.js';
export type { Configurable, Input, KeyInput, SaveAsNewOptions, TableOptions } from './table-options.js';
export type { Trace, TraceEvent } from './trace.js';
