// The protocol layer turns frames, messages, types and values into bytes and back. It has no sockets or timers.
export * from './public.js';

export { ByteReader, int32At } from './byte-reader.js';
export { ByteWriter, copyRange, NULL_LENGTH, UNSET_LENGTH } from './byte-writer.js';
export { type Compression, EVENT_STREAM, type ProtocolVersion } from './framing/envelope.js';
export { displayName, NAME_PATTERN, quoteName, quoteText, unquoteName } from './identifier.js';
export { MAX_BODY_SIZE } from './limits.js';
export { CONSISTENCIES, type SerialConsistency } from './messages/consistency.js';
export type { SchemaChange } from './messages/events.js';
export {
  BATCH_TYPES,
  type BatchType,
  type Prewritten,
  type QueryParameters,
  writeEntryStatement,
} from './messages/requests.js';
export { expectMessage } from './messages/responses.js';
export { RowCursor } from './messages/rows.js';
export {
  containsKind,
  type Field,
  innerTypes,
  isCollection,
  isByteString,
  isMultiCell,
  type ScalarKind,
  sharesEncoding,
  spellType,
  type UserType,
} from './types/cql-type.js';
export { schemaTypeParser, type UserTypeRow } from './types/schema-types.js';
export { type Decoder, type Encoder, isPlainObject, refuse, showValue, writeCell } from './values/codec.js';
export { decoderFor, encoderFor, encodeWith } from './values/codecs.js';
export { type Comparator, comparatorFor, compareBytes } from './values/compare.js';
export { readCell } from './values/composite-decoders.js';
export {
  DECLINED,
  type DirectWriter,
  directWriterFor,
  MAX_DIRECT_BYTES,
  putLongCell,
} from './values/direct-writers.js';
export { splitElements } from './values/elements.js';
export { isLong, toInteger, toSignedBits } from './values/integers.js';
export { epochDay } from './values/calendar.js';
