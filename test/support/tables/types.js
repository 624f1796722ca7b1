// A type here is its CQL, a way to draw a value in the form in which it is read, and Cassandra's order of those.
// Each has few values, so that keys collide and filters match.

/** Equal for values that read the same. A user type's null fields are left out, as it may gain one. */
export function show(value) {
  if (value === null || value === undefined) return 'null';
  if (value instanceof Set || value instanceof Map) return `{${[...value].map(show)}}`;
  if (Array.isArray(value) || value instanceof Float32Array) return `[${[...value].map(show)}]`;
  if (typeof value === 'string' || value instanceof Date) return JSON.stringify(value);
  if (Buffer.isBuffer(value)) return `0x${value.toString('hex')}`;
  if (typeof value !== 'object') return typeof value === 'bigint' ? `${value}n` : String(value);
  const fields = Object.entries(value).filter(([, field]) => field !== null);
  return `{${fields.map(([name, field]) => `${name}:${show(field)}`)}}`;
}

/** `values` are in ascending order. `aliases` pairs other spellings with the values that they equal. */
function scalar(cql, values, aliases = []) {
  const ranks = new Map(values.map((value, rank) => [show(value), rank]));
  for (const [alias, value] of aliases) ranks.set(show(alias), ranks.get(show(value)));
  return {
    cql,
    draw: (roll) => roll.pick(...values),
    drawAlias: (roll) => roll.pick(...values, ...aliases.map(([alias]) => alias)),
    compare: (a, b) => ranks.get(show(a)) - ranks.get(show(b)),
  };
}

// These differ, but not to an index that folds case, accents or words.
export const TEXT = scalar('text', ['', 'BOB', 'Bob', 'bob', 'bob e', 'e', 'e\u0301', '\u00e9']);
export const INT = scalar('int', [-1, 0, 1, 70_000]);
export const COUNTER = {
  cql: 'counter',
  draw: (roll) => roll.pick(-2n, 1n, 3n),
  compare: (a, b) => Number(a - b),
};

const SCALARS = [
  scalar('ascii', ['A', 'a', 'ab']),
  scalar('boolean', [false, true]),
  scalar('tinyint', [-128, 0, 127]),
  scalar('smallint', [-300, 0, 300]),
  scalar('bigint', [-(2n ** 60n), 0n, 2n ** 53n + 1n]),
  // SAI keeps only the leading bytes of a varint or a decimal.
  scalar('varint', [-1n, 128n, 10n ** 60n, 10n ** 60n + 1n]),
  scalar('decimal', ['-10.5', '1.0', `1.${'0'.repeat(70)}1`, '9'], [['1.00', '1.0']]),
  scalar('float', [-1.5, 0, Infinity, NaN]),
  scalar('double', [-Infinity, 0, 0.1, NaN]),
  scalar(
    'blob',
    [[0], [0, 0], [0x7f], [0x80]].map((bytes) => Buffer.from(bytes)),
  ),
  scalar('timestamp', [new Date(-1000), new Date(0), new Date(2 ** 41)]),
  scalar('date', ['1500-01-01', '1970-01-01', '2024-02-29']),
  scalar('time', ['00:00:00.000000000', '00:00:00.000000200', '10:00:00.000000000']),
  scalar('inet', ['::1', '127.0.0.1', '127.0.0.10', '127.0.0.200']),
  scalar('timeuuid', [
    'ffffffff-0000-1000-8000-000000000000',
    '00000000-0001-1000-8080-000000000000',
    '00000000-0001-1000-8000-000000000000',
  ]),
  scalar('uuid', [
    'ffffffff-0000-1000-8000-000000000000',
    '00000000-0001-1000-8000-000000000000',
    'f0000000-0000-4000-8000-000000000000',
  ]),
];

/** They take no range, and stay out of keys and collections. */
const UNORDERED = [
  scalar('duration', [
    { months: 0, days: 0, nanoseconds: 5n },
    { months: 1, days: 2, nanoseconds: 0n },
  ]),
  scalar('vector<float, 2>', [Float32Array.of(1, 2), Float32Array.of(2, 0.5)]),
].map((type) => ({ ...type, isUnordered: true }));

/** Null comes first, and so does the shorter of two sequences that are otherwise equal. */
export function compareInTurn(typeAt, a, b) {
  for (let i = 0; i < Math.min(a.length, b.length); i++) {
    const order =
      a[i] === null || b[i] === null ? (b[i] === null) - (a[i] === null) : typeAt(i).compare(a[i], b[i]);
    if (order !== 0) return order;
  }
  return a.length - b.length;
}

const several = (roll, draw) => Array.from({ length: roll.below(4) }, draw);
const orNull = (roll, type) => (roll.chance(0.25) ? null : type.draw(roll));

/** In the order of their keys. Of those with one key, the last is kept. */
function distinct(items, type, keyOf = (item) => item) {
  const byKey = new Map(items.map((item) => [show(keyOf(item)), item]));
  return [...byKey.values()].sort((a, b) => type.compare(keyOf(a), keyOf(b)));
}

function collection(kind, cql, parts, of, drawItem) {
  const flatten = (value) => (kind === 'map' ? [...value].flat() : [...value]);
  return {
    kind,
    cql,
    isMultiCell: true,
    key: kind === 'map' ? parts[0] : undefined,
    element: parts.at(-1),
    of,
    draw: (roll) => of(several(roll, () => drawItem(roll))),
    compare: (a, b) => compareInTurn((i) => parts[i % parts.length], flatten(a), flatten(b)),
  };
}

const list = (element) =>
  collection('list', `list<${element.cql}>`, [element], (items) => items, element.draw);

const set = (element) =>
  collection(
    'set',
    `set<${element.cql}>`,
    [element],
    (items) => new Set(distinct(items, element)),
    element.draw,
  );

const map = (key, value) =>
  collection(
    'map',
    `map<${key.cql}, ${value.cql}>`,
    [key, value],
    (entries) => new Map(distinct(entries, key, ([each]) => each)),
    (roll) => [key.draw(roll), value.draw(roll)],
  );

const tuple = (...elements) => ({
  cql: `frozen<tuple<${elements.map(({ cql }) => cql).join(', ')}>>`,
  draw: (roll) => elements.map((element) => orNull(roll, element)),
  compare: (a, b) => compareInTurn((i) => elements[i], a, b),
});

/** `fields` may be added to later. */
export function userType(name, fields) {
  const flatten = (value) => fields.map((field) => value[field.name] ?? null);
  return {
    kind: 'udt',
    cql: name,
    isMultiCell: true,
    fields,
    draw: (roll) => Object.fromEntries(fields.map((field) => [field.name, orNull(roll, field.type)])),
    compare: (a, b) => compareInTurn((i) => fields[i].type, flatten(a), flatten(b)),
  };
}

const frozen = (type) => ({ ...type, cql: `frozen<${type.cql}>`, isMultiCell: false });

export const drawScalar = (roll) => roll.pick(TEXT, TEXT, INT, roll.pick(...SCALARS), roll.pick(...SCALARS));

export function drawComposite(roll, udt, depth = 1) {
  const part = () => (depth > 0 && roll.chance(0.3) ? drawFrozen(roll, udt, depth - 1) : drawScalar(roll));
  return roll.pick(
    () => list(part()),
    () => set(part()),
    () => map(part(), part()),
    () => udt ?? set(part()),
  )();
}

function drawFrozen(roll, udt, depth = 1) {
  return roll.chance(0.25)
    ? tuple(drawScalar(roll), drawScalar(roll))
    : frozen(drawComposite(roll, udt, depth));
}

export const drawKeyType = (roll, udt) => (roll.chance(0.15) ? drawFrozen(roll, udt) : drawScalar(roll));

export function drawCellType(roll, udt, { multiCell }) {
  if (roll.chance(0.5)) return roll.chance(0.08) ? roll.pick(...UNORDERED) : drawScalar(roll);
  return multiCell && roll.chance(0.65) ? drawComposite(roll, udt) : drawFrozen(roll, udt);
}
