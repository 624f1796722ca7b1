import { ProtocolError } from '../../errors.js';
import type { ByteReader } from '../byte-reader.js';
import type { CqlType } from '../types/cql-type.js';
import { readType } from '../types/type-option.js';
import { readSchemaChange, type SchemaChange } from './events.js';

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
  /** Which variables make up the partition key, in key order. Empty if they do not. */
  readonly keyIndexes: readonly number[];
  readonly columns: readonly ColumnSpec[] | undefined;
}

export type Result =
  | RowsResult
  | PreparedResult
  | { readonly kind: 'void' }
  | { readonly kind: 'keyspace'; readonly keyspace: string }
  | ({ readonly kind: 'schema-change' } & SchemaChange);

const Has = { oneTable: 1, morePages: 2, noMetadata: 4, newMetadata: 8 } as const;

export function readResult(reader: ByteReader, version: number): Result {
  const kind = reader.int32();
  switch (kind) {
    case 1:
      return { kind: 'void' };
    case 2: {
      const { columnCount, columns, pagingState, newMetadataId } = readMetadata(reader);
      const rowCount = reader.int32();
      if (rowCount < 0 || rowCount * columnCount * 4 > reader.remaining) {
        throw new ProtocolError(`${rowCount} rows do not fit in ${reader.remaining} bytes.`);
      }
      const data = reader.raw(reader.remaining);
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

function readPrepared(reader: ByteReader, version: number): PreparedResult {
  const id = reader.shortBytes();
  const resultMetadataId = version >= 5 ? reader.shortBytes() : undefined;
  const flags = reader.int32();
  const count = reader.int32();
  const keyIndexes = reader.repeat(reader.int32(), () => reader.uint16());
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

function readMetadata(reader: ByteReader): ResultMetadata {
  const flags = reader.int32();
  const columnCount = reader.int32();
  return {
    columnCount,
    pagingState: flags & Has.morePages ? (reader.bytes() ?? undefined) : undefined,
    newMetadataId: flags & Has.newMetadata ? reader.shortBytes() : undefined,
    columns: flags & Has.noMetadata ? undefined : readColumns(reader, flags, columnCount),
  };
}

function readColumns(reader: ByteReader, flags: number, count: number): ColumnSpec[] {
  const readTable = (): [string, string] => [reader.string(), reader.string()];
  const shared = flags & Has.oneTable ? readTable() : undefined;
  return reader.repeat(count, () => {
    const [keyspace, table] = shared ?? readTable();
    return { keyspace, table, name: reader.string(), type: readType(reader) };
  });
}
