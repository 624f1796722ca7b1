// The writer turns rows into requests: it encodes, batches and sends them, and gives each row one outcome.
export { AllColumnsEncoder } from './encoding/all-columns-encoder.js';
export { Draft, type RowEncoder } from './encoding/draft.js';
export { describeRow, EntryEncoder, type EntryOptions } from './encoding/entry-encoder.js';
export {
  type EncoderOptions,
  ObjectEncoder,
  savesAllColumns,
  TIME_ENCODERS,
} from './encoding/object-encoder.js';
export { PackedRows, RowPacker } from './encoding/packed-rows.js';
export {
  insertStatement,
  type StatementPlan,
  staticPart,
  type Target,
  type Times,
  updateStatement,
} from './encoding/statements.js';
export { perRowSource, timestampMicros, ttlSeconds } from './encoding/times.js';
export {
  defaultColumns,
  hasCounters,
  isWholeList,
  needsValue,
  planDelete,
  planSave,
  statementNumber,
  statementsOf,
  staticCounterWarning,
  type WritePlan,
} from './encoding/write-plan.js';
export type {
  BatchOptions,
  DeleteOptions,
  DeliveryOptions,
  SaveOptions,
  TimeSpan,
  WriteDefaults,
  WriteTime,
} from './options.js';
export { Pipeline } from './pipeline.js';
export { type Failure, type Outcome, SaveError, type SaveReport } from './report.js';
export { drive, saveAll } from './save.js';
export { canRepeatLists, type WriteKind } from './write-kinds.js';
export { Writer } from './writer.js';
