// The commonest forms of the commonest types, written with no checks of capacity and no errors. Each gives the same
// bytes as its type's encoder, which takes every value that is declined here.
import { writeShortUtf8 } from '../utf8.js';
import type { CqlType } from '../types/cql-type.js';
import { writeUuid } from './uuid.js';

/**
 * Writes a value with its length at `at`, where there is room for MAX_DIRECT_BYTES, and returns the offset after it.
 * Returns DECLINED for any value that it does not know, such as null.
 */
export interface DirectWriter {
  (view: DataView, at: number, value: unknown): number;
  /** The same for its commonest values, for code that has the value in a variable of this name. */
  readonly inline?: (value: string) => InlineForm;
}

/** Source code that has the variables `view` and `at`, moves `at` on, and may use `number` as it likes. */
interface InlineForm {
  readonly when: string;
  readonly write: string;
}

export const DECLINED = -1;

const MAX_DIRECT_CHARACTERS = 40;
export const MAX_DIRECT_BYTES = 4 + 3 * MAX_DIRECT_CHARACTERS;

const TWO_32 = 2 ** 32;

/** `value` must be a safe integer. */
export function putLongCell(view: DataView, at: number, value: number): number {
  view.setInt32(at, 8);
  view.setInt32(at + 4, Math.floor(value / TWO_32));
  view.setInt32(at + 8, value | 0);
  return at + 12;
}

const int = (view: DataView, at: number, value: unknown): number => {
  if (typeof value !== 'number' || (value | 0) !== value) return DECLINED;
  view.setInt32(at, 4);
  view.setInt32(at + 4, value);
  return at + 8;
};
int.inline = (value: string): InlineForm => ({
  when: `typeof ${value} === 'number' && (${value} | 0) === ${value}`,
  write: `view.setInt32(at, 4); view.setInt32(at + 4, ${value}); at += 8;`,
});

const bigint: DirectWriter = (view, at, value) => {
  if (Number.isSafeInteger(value)) return putLongCell(view, at, value as number);
  if (typeof value !== 'bigint' || BigInt.asIntN(64, value) !== value) return DECLINED;
  view.setInt32(at, 8);
  view.setBigInt64(at + 4, value);
  return at + 12;
};

const double = (view: DataView, at: number, value: unknown): number => {
  if (typeof value !== 'number') return DECLINED;
  view.setInt32(at, 8);
  view.setFloat64(at + 4, value);
  return at + 12;
};
double.inline = (value: string): InlineForm => ({
  when: `typeof ${value} === 'number'`,
  write: `view.setInt32(at, 8); view.setFloat64(at + 4, ${value}); at += 12;`,
});

const float: DirectWriter = (view, at, value) => {
  if (typeof value !== 'number' || !Number.isFinite(Math.fround(value))) return DECLINED;
  view.setInt32(at, 4);
  view.setFloat32(at + 4, value);
  return at + 8;
};

const boolean: DirectWriter = (view, at, value) => {
  if (typeof value !== 'boolean') return DECLINED;
  view.setInt32(at, 1);
  view.setUint8(at + 4, value ? 1 : 0);
  return at + 5;
};

const text: DirectWriter = (view, at, value) => {
  if (typeof value !== 'string' || value.length > MAX_DIRECT_CHARACTERS) return DECLINED;
  const end = writeShortUtf8(view, at + 4, value);
  if (end < 0) return DECLINED;
  view.setInt32(at, end - at - 4);
  return end;
};

const timestamp = (view: DataView, at: number, value: unknown): number => {
  const millis = value instanceof Date ? value.getTime() : value;
  return Number.isSafeInteger(millis) ? putLongCell(view, at, millis as number) : DECLINED;
};
timestamp.inline = (value: string): InlineForm => ({
  when: `${value} instanceof Date && Number.isSafeInteger((number = ${value}.getTime()))`,
  write: `view.setInt32(at, 8); view.setInt32(at + 4, Math.floor(number / ${TWO_32})); view.setInt32(at + 8, number | 0); at += 12;`,
});

const uuid: DirectWriter = (view, at, value) => {
  if (typeof value !== 'string' || !writeUuid(view, at + 4, value)) return DECLINED;
  view.setInt32(at, 16);
  return at + 20;
};

const timeuuid: DirectWriter = (view, at, value) => {
  const end = uuid(view, at, value);
  return end !== DECLINED && view.getUint8(at + 10) >> 4 === 1 ? end : DECLINED;
};

const DIRECT_WRITERS: Partial<Record<CqlType['kind'], DirectWriter>> = {
  bigint,
  boolean,
  counter: bigint,
  double,
  float,
  int,
  text,
  timestamp,
  timeuuid,
  uuid,
};

export function directWriterFor({ kind }: CqlType): DirectWriter | undefined {
  return DIRECT_WRITERS[kind];
}
