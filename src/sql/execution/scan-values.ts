// Gives a scan's values what staging would, so that a result does not depend on whether DuckDB ran.
import { ValueError } from '../../errors.js';
import { locate, type ResultColumn } from '../../mapping/index.js';
import { containsKind, type CqlType, EMPTY, innerTypes, showValue } from '../../protocol/index.js';
import { type Convert, DECIMAL_SCALE } from '../typing/cassandra-types.js';
import { MAX_PRECISION } from '../typing/sql-type.js';

export function scanValueInSql(column: ResultColumn): Convert {
  const convert = converterFor(column.type);
  return (value) => {
    try {
      return convert(value);
    } catch (error) {
      throw locate(error, column);
    }
  };
}

function converterFor(type: CqlType): Convert {
  const inner = innerTypes(type).map(converterFor);
  const [first, second] = inner as [Convert, Convert];
  const isAbsent = (value: unknown): boolean => value === null || value === EMPTY;
  const isPlain =
    !containsKind(type, 'decimal') && innerTypes(type).every((each) => innerTypes(each).length === 0);
  const collection =
    <T>(empty: () => T, rebuild: (value: T) => T): Convert =>
    (value) =>
      isAbsent(value) ? empty() : isPlain ? value : rebuild(value as T);
  const orNull =
    (convert: Convert): Convert =>
    (value) =>
      isAbsent(value) ? null : convert(value);
  switch (type.kind) {
    case 'list':
      return collection<unknown[]>(
        () => [],
        (items) => items.map(first),
      );
    case 'set':
      return collection<Set<unknown>>(
        () => new Set(),
        (items) => new Set(Array.from(items, first)),
      );
    case 'map':
      return collection<Map<unknown, unknown>>(
        () => new Map(),
        (entries) => new Map(Array.from(entries, ([key, item]) => [first(key), second(item)])),
      );
    case 'vector':
      return orNull((items) => (isPlain ? items : (items as unknown[]).map(first)));
    case 'tuple':
      return orNull((parts) => inner.map((convert, i) => convert((parts as unknown[])[i])));
    case 'udt':
      return orNull((fields) =>
        Object.fromEntries(
          type.fields.map(({ name }, i) => [name, inner[i]!((fields as Record<string, unknown>)[name])]),
        ),
      );
    case 'decimal':
      return orNull((text) => withEngineScale(text as string));
    default:
      return (value) => (value === EMPTY ? null : value);
  }
}

function withEngineScale(text: string): string {
  const [, sign = '', whole = '', fraction = '', exponent = '0'] =
    /^(-?)(\d+)(?:\.(\d+))?(?:E([+-]\d+))?$/.exec(text) ?? [];
  const all = (whole + fraction).replace(/^0+/, '');
  const digits = all.replace(/0+$/, '');
  const zeros =
    digits === '' ? 0 : DECIMAL_SCALE + Number(exponent) - fraction.length + all.length - digits.length;
  if (zeros < 0 || digits.length + zeros > MAX_PRECISION) {
    throw new ValueError(`${showValue(text)} does not fit DECIMAL(${MAX_PRECISION},${DECIMAL_SCALE}).`);
  }
  const units = (digits + '0'.repeat(zeros)).padStart(DECIMAL_SCALE + 1, '0');
  return `${sign}${units.slice(0, -DECIMAL_SCALE)}.${units.slice(-DECIMAL_SCALE)}`;
}
