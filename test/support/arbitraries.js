// Random CQL types and values. Each value is `{ value, literal }`: what ringwire reads, and its CQL literal.
import fc from 'fast-check';

const quoted = (text) => `'${text.replaceAll("'", "''")}'`;
const plain = (arbitrary, toLiteral = String) =>
  arbitrary.map((value) => ({ value, literal: toLiteral(value) }));
const signed = (bits) => ({ min: -(2 ** (bits - 1)), max: 2 ** (bits - 1) - 1 });
const int64 = fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n });
const day = fc.date({ min: new Date('1000-01-01'), max: new Date('9999-12-31'), noInvalidDate: true });
// A JS Set cannot hold -0.
const floats = (arbitrary) => plain(arbitrary.filter((value) => !Object.is(value, -0)));

const decimal = fc
  .tuple(fc.bigInt({ min: -(10n ** 30n), max: 10n ** 30n }), fc.nat(35))
  .map(([unscaled, scale]) => {
    const digits = String(unscaled)
      .replace('-', '')
      .padStart(scale + 1, '0');
    return (
      (unscaled < 0 ? '-' : '') + (scale ? `${digits.slice(0, -scale)}.${digits.slice(-scale)}` : digits)
    );
  });

const duration = fc
  .tuple(fc.boolean(), fc.nat(), fc.nat(), fc.bigInt({ min: 1n, max: 2n ** 63n - 1n }))
  .map(([negative, months, days, nanoseconds]) => ({
    value: negative
      ? { months: 0 - months, days: 0 - days, nanoseconds: -nanoseconds }
      : { months, days, nanoseconds },
    literal: `${negative ? '-' : ''}${months}mo${days}d${nanoseconds}ns`,
  }));

const time = fc
  .tuple(day, fc.nat(999_999))
  .map(([date, nanos]) => date.toISOString().slice(11, 23) + String(nanos).padStart(6, '0'));

const ipV6 = fc.array(fc.integer({ min: 1, max: 0xffff }), { minLength: 8, maxLength: 8 });

export const SCALARS = {
  ascii: plain(fc.string(), quoted),
  bigint: plain(int64),
  blob: plain(
    fc.uint8Array().map((bytes) => Buffer.from(bytes)),
    (bytes) => `0x${bytes.toString('hex')}`,
  ),
  boolean: plain(fc.boolean()),
  date: plain(
    day.map((date) => date.toISOString().slice(0, 10)),
    quoted,
  ),
  decimal: plain(decimal),
  double: floats(fc.double()),
  duration,
  float: floats(fc.float()),
  inet: plain(
    fc.oneof(
      fc.ipV4(),
      ipV6.map((groups) => groups.map((n) => n.toString(16)).join(':')),
    ),
    quoted,
  ),
  int: plain(fc.integer()),
  smallint: plain(fc.integer(signed(16))),
  text: plain(fc.string({ unit: 'grapheme' }), quoted),
  time: plain(time, quoted),
  timestamp: plain(fc.date({ noInvalidDate: true }), (date) => String(date.getTime())),
  timeuuid: plain(fc.uuid({ version: 1 })),
  tinyint: plain(fc.integer(signed(8))),
  uuid: plain(fc.uuid({ version: [1, 4, 7] })),
  varint: plain(fc.bigInt({ min: -(2n ** 200n), max: 2n ** 200n })),
};

const literals = (items) => items.map((item) => item.literal).join(', ');
const valuesOf = (items) => items.map((item) => item.value);
// Cassandra takes sets in another order for the same key, and decimals that differ in trailing zeros too. This
// gives such values the same text, and may give it to others as well.
const equalityKey = ({ literal }) => [...literal.replace(/[.0]/g, '')].sort().join('');
const distinct = (items, key = (item) => item) =>
  fc.uniqueArray(items, { maxLength: 4, selector: (item) => equalityKey(key(item)) });

/** Types as `{ cql, values }`. With `ordered`, only those that may be in a key. */
export function types(depth, ordered = false) {
  const kinds = Object.keys(SCALARS).filter((kind) => !ordered || kind !== 'duration');
  const scalar = fc.constantFrom(...kinds).map((kind) => ({ cql: kind, values: SCALARS[kind] }));
  if (depth === 0) return scalar;
  const [inner, key] = [types(depth - 1, ordered), types(depth - 1, true)];
  const NULL = fc.constant({ value: null, literal: 'null' });
  return fc.oneof(
    scalar,
    inner.map(({ cql, values }) => ({
      cql: `frozen<list<${cql}>>`,
      values: fc
        .array(values, { maxLength: 4 })
        .map((items) => ({ value: valuesOf(items), literal: `[${literals(items)}]` })),
    })),
    key.map(({ cql, values }) => ({
      cql: `frozen<set<${cql}>>`,
      values: distinct(values).map((items) => ({
        value: new Set(valuesOf(items)),
        literal: `{${literals(items)}}`,
      })),
    })),
    fc.tuple(key, inner).map(([k, v]) => ({
      cql: `frozen<map<${k.cql}, ${v.cql}>>`,
      values: distinct(fc.tuple(k.values, v.values), ([first]) => first).map((entries) => ({
        value: new Map(entries.map(valuesOf)),
        literal: `{${entries.map(([a, b]) => `${a.literal}: ${b.literal}`).join(', ')}}`,
      })),
    })),
    fc.array(inner, { minLength: 2, maxLength: 3 }).map((parts) => ({
      cql: `tuple<${parts.map((part) => part.cql).join(', ')}>`,
      values: fc
        .tuple(
          ...parts.map((part) =>
            fc.oneof({ arbitrary: part.values, weight: 4 }, { arbitrary: NULL, weight: 1 }),
          ),
        )
        .map((items) => ({ value: valuesOf(items), literal: `(${literals(items)})` })),
    })),
    fc.tuple(scalar, fc.integer({ min: 1, max: 3 })).map(([{ cql, values }, size]) => ({
      cql: `vector<${cql}, ${size}>`,
      values: fc.array(values, { minLength: size, maxLength: size }).map((items) => ({
        value: cql === 'float' ? Float32Array.from(valuesOf(items)) : valuesOf(items),
        literal: `[${literals(items)}]`,
      })),
    })),
  );
}
