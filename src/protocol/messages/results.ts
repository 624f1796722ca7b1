import { ProtocolError } from '../../errors.js';
import { MAX_COLUMNS } from '../limits.js';
import type { CqlType } from '../types/cql-type.js';
import { readType } from '../types/type-option.js';
import { readSchemaChange, type SchemaChange } from './events.js';
import type { MessageReader } from './message-reader.js';

export interface ColumnSpec {
  readonly keyspace: string;
  readonly table: string;
  readonly name: string;
  readonly type: CqlType;
}

interface ResultMetadata {
  readonly columnCount: number;
  /** Absent if the request asked to skip metadata. */
  readonly columns: readonly ColumnSpec[] | undefined;
  /** Present exactly when more pages remain. A page may be short, or empty, and still not be the last. */
  readonly pagingState: Buffer | undefined;
  /** v5: the statement's columns have changed, and this id names the new ones. */
  readonly newMetadataId: Buffer | undefined;
}

export interface RowsResult extends ResultMetadata {
  readonly kind: 'rows';
  readonly rowCount: number;
  /** The cells, row by row: an int length (negative for null), then the bytes. */
  readonly data: Buffer;
}

export interface PreparedResult {
  readonly kind: 'prepared';
  readonly id: Buffer;
  readonly resultMetadataId: Buffer | undefined;
  readonly variables: readonly ColumnSpec[];
  /** The variables that make up the partition key, in key order. Empty if the statement does not bind the whole key. */
  readonly keyIndexes: readonly number[];
  readonly columns: readonly ColumnSpec[] | undefined;
}

export type Result =
  | RowsResult
  | PreparedResult
  | { readonly kind: 'void' }
  | { readonly kind: 'keyspace'; readonly keyspace: string }
  | ({ readonly kind: 'schema-change' } & SchemaChange);

const MetadataFlag = { oneTable: 1, morePages: 2, noMetadata: 4, newMetadata: 8 } as const;

export function readResult(reader: MessageReader, version: number): Result {
  const kind = reader.int32();
  switch (kind) {
    case 1:
      return { kind: 'void' };
    case 2: {
      const { columnCount, columns, pagingState, newMetadataId } = readMetadata(reader);
      const rowCount = reader.int32();
      const data = reader.raw(reader.remaining);
      if (rowCount < 0 || (rowCount > 0 && columnCount === 0) || !holdsCells(data, rowCount * columnCount)) {
        throw new ProtocolError(`${data.length} bytes are not ${rowCount} rows of ${columnCount} columns.`);
      }
      return { kind: 'rows', columnCount, columns, pagingState, newMetadataId, rowCount, data };
    }
    case 3:
      return { kind: 'keyspace', keyspace: reader.string() };
    case 4:
      return readPrepared(reader, version);
    case 5:
      return { kind: 'schema-change', ...readSchemaChange(reader) };
    default:
      throw new ProtocolError(`Unknown result kind ${kind}.`);
  }
}

/**
 * Whether `data` is exactly `count` cells. Rows are decoded later, or only counted, so this finds a broken page while
 * its connection can still be closed. Leftover bytes also count as broken: they may be rows that a damaged count would
 * silently drop.
 */
function holdsCells(data: Buffer, count: number): boolean {
  const end = data.length;
  const view = new DataView(data.buffer, data.byteOffset, end);
  let at = 0;
  for (let left = count; left > 0; left--) {
    if (at + 4 > end) return false;
    const length = view.getInt32(at);
    at += length > 0 ? length + 4 : 4;
  }
  return at === end;
}

function readColumnCount(reader: MessageReader): number {
  const count = reader.int32();
  if (count < 0 || count > MAX_COLUMNS) {
    throw new ProtocolError(`A count of ${count} columns is not from 0 to ${MAX_COLUMNS}.`);
  }
  return count;
}

/** A missing or empty paging state is an error, because the read would end early or start again. */
function readPagingState(reader: MessageReader): Buffer {
  const state = reader.bytes();
  if (!state?.length) throw new ProtocolError('A result has more pages, but no paging state.');
  return state;
}

function readPrepared(reader: MessageReader, version: number): PreparedResult {
  const id = reader.shortBytes();
  const resultMetadataId = version >= 5 ? reader.shortBytes() : undefined;
  const flags = reader.int32();
  const count = readColumnCount(reader);
  const keyIndexes = reader.repeat(readColumnCount(reader), () => reader.uint16());
  if (keyIndexes.some((index) => index >= count)) {
    throw new ProtocolError(`A statement's partition key is not among its ${count} variables.`);
  }
  const variables = readColumns(reader, flags, count);
  return {
    kind: 'prepared',
    id,
    resultMetadataId,
    variables,
    keyIndexes,
    columns: readMetadata(reader).columns,
  };
}

function readMetadata(reader: MessageReader): ResultMetadata {
  const flags = reader.int32();
  const columnCount = readColumnCount(reader);
  return {
    columnCount,
    pagingState: flags & MetadataFlag.morePages ? readPagingState(reader) : undefined,
    newMetadataId: flags & MetadataFlag.newMetadata ? reader.shortBytes() : undefined,
    columns: flags & MetadataFlag.noMetadata ? undefined : readColumns(reader, flags, columnCount),
  };
}

function readColumns(reader: MessageReader, flags: number, count: number): ColumnSpec[] {
  const readTable = (): [string, string] => [reader.string(), reader.string()];
  const shared = flags & MetadataFlag.oneTable ? readTable() : undefined;
  return reader.repeat(count, () => {
    const [keyspace, table] = shared ?? readTable();
    return { keyspace, table, name: reader.string(), type: readType(reader) };
  });
}
