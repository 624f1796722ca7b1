export {
  type BatchOptions,
  type BatchStatement,
  type Client,
  connect,
  type ConnectOptions,
  type ExecuteOptions,
  type NodeInfo,
  type Params,
  type Result,
  type SaveAsNewOptions,
  type Table,
  type TableOptions,
} from './client/index.js';
export type { ColumnSchema, TableSchema } from './cluster/index.js';
export type { CopyOptions } from './copy/index.js';
export {
  ArgumentError,
  ConnectionError,
  type ErrorCode,
  ProtocolError,
  RingwireError,
  SchemaError,
  ServerError,
  ValueError,
} from './errors.js';
export {
  accessorMapper,
  attachMapper,
  type ColumnSelector,
  type Converter,
  createTableCql,
  defaultMapper,
  defineTable,
  type InferOptions,
  inferTable,
  type Mapper,
  type MapperOptions,
  Row,
  type RowReaderFactory,
  type RowWriterFactory,
  type TableDefinition,
} from './mapping/index.js';
export { type Consistency, type CqlType, type Duration, EMPTY } from './protocol/index.js';
export type {
  CountOptions,
  Explanation,
  JoinOptions,
  ReadDefaults,
  Results,
  Scan,
  ScanOptions,
  Split,
  SplitOptions,
  Where,
} from './reader/index.js';
export {
  type DeleteOptions,
  type Failure,
  SaveError,
  type SaveOptions,
  type SaveReport,
  type WriteDefaults,
  type Writer,
} from './writer/index.js';
