import type { ResultColumn } from '../../mapping/index.js';
import { type CqlType, formatType, innerTypes, parseType, type UserType } from '../../protocol/index.js';
import { ParquetContentError } from './content-error.js';

/** Our key in the file's key-value metadata. Its value is a stored format: see docs/parquet.md. */
export const METADATA_KEY = 'ringwire';
const VERSION = 1;

interface Declaration {
  readonly name: string;
  /** As CQL spells it. */
  readonly type: string;
}

interface TypeRecord {
  readonly version: number;
  readonly columns: readonly Declaration[];
  /** Each user type comes after the types that it uses. */
  readonly userTypes: readonly { readonly name: string; readonly fields: readonly Declaration[] }[];
}

export function recordTypes(columns: readonly ResultColumn[]): string {
  const declare = ({ name, type }: ResultColumn): Declaration => ({ name, type: formatType(type) });
  const used = new Map<string, UserType>();
  const collect = (type: CqlType): void => {
    innerTypes(type).forEach(collect);
    if (type.kind === 'udt') used.set(type.name, type);
  };
  for (const { type } of columns) collect(type);
  const userTypes = [...used.values()].map(({ name, fields }) => ({ name, fields: fields.map(declare) }));
  return JSON.stringify({ version: VERSION, columns: columns.map(declare), userTypes } satisfies TypeRecord);
}

export function readRecordedTypes(text: string): ResultColumn[] {
  const damaged = (cause?: unknown): Error =>
    new ParquetContentError('its record of CQL types is damaged.', { cause });
  const known = new Map<string, UserType>();
  const parse = ({ name, type }: Declaration): ResultColumn => {
    if (typeof name !== 'string') throw damaged();
    return { name, type: parseType(type, (used) => known.get(used)) };
  };
  let version: unknown;
  try {
    const record = JSON.parse(text) as TypeRecord;
    version = record.version;
    if (version === VERSION) {
      for (const { name, fields } of record.userTypes) {
        known.set(name, { kind: 'udt', keyspace: '', name, fields: fields.map(parse) });
      }
      return record.columns.map(parse);
    }
  } catch (cause) {
    throw damaged(cause);
  }
  if (typeof version !== 'number') throw damaged();
  throw new ParquetContentError(
    `it has format version ${version}, and this release reads ${VERSION}. Upgrade ringwire.`,
  );
}
