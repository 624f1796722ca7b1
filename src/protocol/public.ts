// The entry `ringwire/protocol` encodes and decodes Cassandra's native protocol. Unlike in index.ts, every export is
// public API.
export type { Compression, Envelope, ProtocolVersion } from './framing/envelope.js';
export { FrameDecoder } from './framing/frame-decoder.js';
export { FrameEncoder } from './framing/frame-encoder.js';
export type { Consistency, SerialConsistency } from './messages/consistency.js';
export type { SchemaChange, ServerEvent } from './messages/events.js';
export type {
  BatchEntry,
  BatchParameters,
  BatchType,
  Cell,
  EventType,
  QueryParameters,
  Request,
} from './messages/requests.js';
export { decodeResponse, type Message, type Response } from './messages/responses.js';
export type { ColumnSpec, PreparedResult, RowsResult } from './messages/results.js';
export { decodeRows } from './messages/rows.js';
export type { CqlType, Field as UserTypeField, ScalarKind, UserType } from './types/cql-type.js';
export { formatType, parseType } from './types/type-text.js';
export { EMPTY } from './values/codec.js';
export { type DecodeOptions, decodeValue, encodeValue } from './values/codecs.js';
export type { Duration } from './values/duration.js';
