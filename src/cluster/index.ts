// The cluster layer keeps the connections, the ring and the schema current, and routes and retries requests.
export {
  advanceClock,
  isClockOverrun,
  nextTimestamp,
  nextTimestampIn,
  raiseClock,
  warnIfClockIsAhead,
} from './clock.js';
export { Cluster } from './cluster.js';
export { Fifo } from './fifo.js';
export { DEFAULT_PORT, parseAddress } from './network/address.js';
export type { ControlConnection } from './network/control-connection.js';
export type { Node, NodeInfo } from './network/node.js';
export { type Credentials, plainSasl, type Sasl, type SaslExchange } from './network/sasl.js';
export { systemQuery } from './network/system-query.js';
export { tlsFor, type TlsOptions } from './network/tls.js';
export { MEGABYTE, RateLimiter, type Rate } from './rate-limiter.js';
export type { RoutingChoice, RoutingPolicy } from './ring/coordinators.js';
export type { LoadBalancer } from './ring/load-balancer.js';
export { MAX_TOKEN, MIN_TOKEN, type Token, tokenOf, tokenValue } from './ring/murmur3.js';
export type { Liveness } from './ring/probe.js';
export { MAX_KEY_BYTES, RoutingKey } from './ring/routing-key.js';
export { ANY_NODE, type Placement, type ReplicaSet } from './ring/topology.js';
export { type CreateStatement, createStatements } from './schema/ddl/create-statements.js';
export type { KeyspaceDefinition } from './schema/ddl/definition.js';
export { describeSchema } from './schema/ddl/describe.js';
export { readKeyspaceDefinition } from './schema/ddl/read-definition.js';
export type { SchemaCache } from './schema/schema-cache.js';
export { noSuchKeyspace, noVirtualTables, readUserTypes } from './schema/schema-tables.js';
export { displayTable, parseTableName, quoteTable, type TableName } from './schema/table-name.js';
export {
  columnNames,
  type ColumnSchema,
  type IndexSchema,
  isKey,
  requireColumn,
  type TableSchema,
} from './schema/table-schema.js';
export type { ClusterSettings } from './settings.js';
export { Cooldown } from './statements/cooldown.js';
export { isWorthPreparing, leadingKeyword } from './statements/cql-text.js';
export { dispatch, type Sendable } from './statements/dispatch.js';
export { diagnose, type Diagnosis, isTransient, type RequestFacts } from './statements/fault.js';
export { type Page, PagedQuery, type QuerySettings, toPage } from './statements/pages.js';
export { changedWhileInUse, hasColumnsOf, PlannedTable } from './statements/planned-table.js';
export type { PreparedStatement } from './statements/prepared-statement.js';
export { type FailedRequest, RetryBudget, type RetryPolicy } from './statements/retrying.js';
export type { RetryOptions } from './statements/routed-request.js';
export type { Router } from './statements/router.js';
export type { Speculation } from './statements/speculation.js';
export type { StatementCache } from './statements/statement-cache.js';
export { Throttle } from './statements/throttle.js';
export type { ConnectionEvent, FrameEvent, RequestEvent, RetryEvent } from './telemetry/channels.js';
export type { Latency, Traffic } from './telemetry/meter.js';
export { abortable, Condition, onAbort, pause, fromCallback, type Signals } from './waiting.js';
