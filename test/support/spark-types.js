// A table for each CQL type, and the statements whose answers scripts/ask-connector.js records.
import path from 'node:path';

export const FOLDER = path.resolve(import.meta.dirname, '../sql/connector');

const UUID = '5b6962dd-3f90-4c93-8f61-eabfa4a803e2';
// Days in January 2024 whose texts sort in another order: the 2nd, the 1st, the 3rd twice, and the 4th.
const TIMEUUIDS = [
  'e0340000-a901-11ee-8080-808080808080',
  'b5ca4000-a838-11ee-8080-808080808080',
  '0a9dc000-a9cb-11ee-8080-808080808080',
  '0a9dc000-a9cb-11ee-7f7f-7f7f7f7f7f7f',
  '35078000-aa94-11ee-8080-808080808080',
];
const quoted = (texts) => texts.map((text) => `'${text}'`);
const integers = (bits) => ['5', '0', '-1', `${-(2n ** (bits - 1n))}`, `${2n ** (bits - 1n) - 1n}`];
const floats = (max, min) => ['1.5', '0.0', '-0.0', '0.1', max, min, 'NaN', '-Infinity'];
const zeroLength = (type) => `blobAs${type}(0x)`;

/**
 * `values` are CQL, and `constants` SQL. The first of each is the same value. `empty` cannot be a partition key.
 * A type that can be in no key is `valueOnly`. A value that may fail a whole scan has a table of its own, which
 * `isOutlier`.
 */
export const TYPES = {
  ascii: { values: quoted(['b', 'B', 'a b', '~']), empty: "''", constants: quoted(['b', '', 'é']) },
  text: {
    values: quoted(['b', 'B', 'é', '😀', '\uFFFD']),
    empty: "''",
    constants: quoted(['b', '', '\uFFFD']),
  },
  blob: { values: ['0x01ff', '0x00', '0x80', '0x01'], empty: '0x', constants: ["X'01FF'", "X''"] },
  boolean: { values: ['true', 'false'], empty: zeroLength('Boolean'), constants: ['true', "'false'"] },
  tinyint: { values: integers(8n), constants: ['5Y', '500'] },
  smallint: { values: integers(16n), constants: ['5S', "'5'"] },
  int: { values: integers(32n), empty: zeroLength('Int'), constants: ['5', '4.5', '5000000000'] },
  bigint: { values: integers(64n), empty: zeroLength('Bigint'), constants: ['5L', '9223372036854775807'] },
  varint: {
    values: ['5', '0', '9'.repeat(38), `-${'9'.repeat(38)}`],
    empty: zeroLength('Varint'),
    constants: ['5', '9'.repeat(38)],
  },
  wide_varint: { isOutlier: true, type: 'varint', values: ['5', `1${'0'.repeat(40)}`], constants: ['5'] },
  decimal: {
    values: ['1.50', '1.5', '0', '1E+3', `-${'9'.repeat(20)}.${'9'.repeat(18)}`, '1E-18'],
    empty: zeroLength('Decimal'),
    constants: ['1.50', '1000'],
  },
  wide_decimal: { isOutlier: true, type: 'decimal', values: ['1.5', '1E+30'], constants: ['1.5'] },
  fine_decimal: { isOutlier: true, type: 'decimal', values: ['1.5', '1.5E-18'], constants: ['1.5'] },
  float: {
    values: floats('3.4028235E38', '1.4E-45'),
    empty: zeroLength('Float'),
    constants: ['1.5F', '0', '0.1'],
  },
  double: {
    values: floats('1.7976931348623157E308', '4.9E-324'),
    empty: zeroLength('Double'),
    constants: ['1.5D', '0', "double('NaN')"],
  },
  timestamp: {
    values: ['1704412800123', '0', '-1', '-62135596800000', '253402300799999'],
    empty: zeroLength('Timestamp'),
    constants: ["TIMESTAMP '2024-01-05 00:00:00.123'", "'1970-01-01'"],
  },
  far_timestamp: {
    isOutlier: true,
    type: 'timestamp',
    values: ['0', '9223372036854775807'],
    constants: ["TIMESTAMP '1970-01-01'"],
  },
  date: {
    values: quoted(['2024-01-05', '1970-01-01', '1582-10-10', '0001-01-01', '9999-12-31']),
    constants: ["DATE '2024-01-05'", "'1970-01-01'"],
  },
  far_date: {
    isOutlier: true,
    type: 'date',
    values: ["'2024-01-05'", '0', '4294967295'],
    constants: ["DATE '2024-01-05'"],
  },
  time: {
    values: quoted(['08:00:00', '00:00:00', '23:59:59.999999999']),
    constants: ['28800000000000', "'08:00:00'"],
  },
  uuid: {
    values: [
      UUID,
      '00000000-0000-0000-0000-000000000000',
      'ffffffff-ffff-ffff-ffff-ffffffffffff',
      ...TIMEUUIDS.slice(0, 2),
    ],
    empty: zeroLength('Uuid'),
    constants: quoted([UUID, UUID.toUpperCase(), '5b']),
  },
  timeuuid: {
    values: TIMEUUIDS,
    empty: zeroLength('Timeuuid'),
    constants: quoted([TIMEUUIDS[0], TIMEUUIDS[2].toUpperCase()]),
  },
  inet: {
    values: quoted(['127.0.0.9', '127.0.0.10', '::1', '2001:db8::ff', '255.255.255.255']),
    empty: zeroLength('Inet'),
    constants: quoted(['127.0.0.9', '::1', '2001:DB8:0:0:0:0:0:FF']),
  },
  duration: {
    valueOnly: true,
    values: ['1h30m', '0s', '-1y2mo3d4ns', '2147483647mo2147483647d'],
    constants: quoted(['1h30m', '90m']),
  },
  counter: { valueOnly: true, values: integers(64n).slice(0, 3), constants: ['5'] },
  list: {
    type: 'list<text>',
    valueOnly: true,
    values: ["['b', 'a', 'b']", "['']", '[]'],
    constants: ["array('b', 'a', 'b')", 'CAST(array() AS ARRAY<STRING>)'],
    tests: ['size(v) = 0', "NOT array_contains(v, 'a')", 'size(ttl(v)) >= 0'],
  },
  set: {
    type: 'set<int>',
    valueOnly: true,
    values: ['{1, 2}', '{-2147483648}', '{9, 8, 7, 6, 5, -1}', '{}'],
    constants: ['array(1, 2)', 'array(-1, 5, 6, 7, 8, 9)'],
    tests: ['size(v) = 0', 'NOT array_contains(v, 1)'],
  },
  map: {
    type: 'map<text, decimal>',
    valueOnly: true,
    values: ["{'a': 1.50, '': 0}", '{}'],
    constants: [],
    tests: ['size(v) = 0', "v['a'] = 1.5"],
  },
  frozen_list: {
    type: 'frozen<list<int>>',
    values: ['[1, 2]', '[1]', '[2]', '[]'],
    constants: ['array(1, 2)'],
  },
  frozen_set: { type: 'frozen<set<uuid>>', values: [`{${UUID}}`, '{}'], constants: [`array('${UUID}')`] },
  frozen_map: {
    type: 'frozen<map<int, text>>',
    values: ["{1: 'a'}", '{}'],
    constants: [],
    tests: ['size(v) = 0'],
  },
  nested: {
    type: 'frozen<map<text, frozen<list<frozen<tuple<int, list<int>>>>>>>',
    values: ["{'a': [(1, [2]), (null, null)], 'b': []}", '{}'],
    constants: [],
    tests: ["size(v['a'][1].`1`) = 0", "size(v['z']) = -1"],
  },
  tuple: {
    type: 'tuple<int, text, set<int>>',
    values: ["(1, 'a', {2})", '(null, null, null)', "(1, '', {})"],
    constants: ["named_struct('0', 1, '1', 'a', '2', array(2))"],
    tests: ['size(v.`2`) = 0'],
  },
  udt: {
    type: 'frozen<item>',
    values: ["{name: 'a', price: 1.50, tags: ['x']}", '{name: null}', "{name: '', tags: []}"],
    constants: [],
    tests: ['v.price = 1.5', 'size(v.tags) = 0'],
  },
  open_udt: {
    type: 'item',
    valueOnly: true,
    values: ["{name: 'a', price: 1.50, tags: ['x']}", "{name: 'b'}"],
    constants: [],
    tests: ['size(v.tags) = 0'],
  },
  vector: {
    type: 'vector<float, 2>',
    values: ['[1.5, 2]', '[-0.0, 3.4028235E38]'],
    constants: ['array(1.5F, 2F)'],
    tests: ['size(v) = 0'],
  },
};

export const SHARED_SCHEMA = 'CREATE TYPE item (name text, price decimal, tags frozen<list<text>>)';

/**
 * The CQL that makes a type's table. Each value is in `k`, `c` and `v` of a row of its own, and again in `c` within
 * the first value's partition, where `v` is null.
 */
export function fixtureOf(name) {
  const { type = name, values, empty, valueOnly } = TYPES[name];
  const table = `of_${name}`;
  const [keyType, keys] = valueOnly ? ['int', values.map((_, i) => i)] : [type, values];
  const rows = [
    ...values.map((value, i) => [keys[i], keys[i], i, value]),
    ...keys.map((key, i) => [keys[0], key, 10 + i, 'null']),
    ...(empty ? [[keys[0], empty, 20, empty]] : []),
  ];
  const write = ([k, c, id, v]) =>
    type === 'counter'
      ? `UPDATE ${table} SET v = v + ${v === 'null' ? 0 : v} WHERE k = ${k} AND c = ${c} AND id = ${id}`
      : `INSERT INTO ${table} (k, c, id, v) VALUES (${k}, ${c}, ${id}, ${v})`;
  return [
    `CREATE TABLE ${table} (k ${keyType}, c ${keyType}, id int, v ${type}, PRIMARY KEY (k, c, id))`,
    ...rows.map(write),
  ];
}

/** `T` stands for the table. The statements run in order, and those that write come last. */
export function statementsOf(name) {
  const { constants, tests = [], valueOnly, isOutlier } = TYPES[name];
  const [first] = constants;
  const copy = 'INSERT INTO T SELECT k, c, id + 100 AS id, v FROM T WHERE id < 20';
  if (isOutlier) {
    return ['SELECT * FROM T', `SELECT id FROM T WHERE v > ${first}`, 'SELECT max(v) FROM T', copy];
  }
  const columns = valueOnly ? ['v'] : ['k', 'c', 'v'];
  const filters = [
    'v IS NULL',
    ...(valueOnly ? [] : ['c IS NOT NULL']),
    ...columns.flatMap((column) =>
      constants.flatMap((value) => [`${column} = ${value}`, `${column} > ${value}`]),
    ),
    ...(first
      ? [`v <= ${first}`, `v <> ${first}`, `${columns[0]} IN (${constants.slice(0, 2).join(', ')})`]
      : []),
    ...(first && !valueOnly ? [`k = ${first} AND c < ${first}`] : []),
    ...tests,
  ];
  return [
    'SELECT * FROM T',
    'SELECT id, v, CAST(v AS STRING) FROM T',
    ...filters.map((filter) => `SELECT id FROM T WHERE ${filter}`),
    'SELECT id FROM T ORDER BY v, id',
    'SELECT v, count(*) FROM T GROUP BY v',
    'SELECT count(v), min(v), max(v) FROM T',
    `SELECT a.id, b.id FROM T a JOIN T b ON a.v = b.${columns[0]}`,
    'SELECT a.id, b.v FROM T a LEFT JOIN T b ON a.id = b.id + 10',
    copy,
    'INSERT INTO T SELECT k, c, id + 200 AS id, if(id < 0, NULL, v) AS v FROM T WHERE id < 20',
  ];
}

/** The rows that an INSERT wrote, as the server spells them. */
export async function insertedBy(db, name, statement) {
  const from = Number(/id \+ (\d+)/.exec(statement)[1]);
  const cql = `SELECT id, toJson(k), toJson(c), toJson(v) FROM of_${name} WHERE id >= ${from} AND id < ${from + 100} ALLOW FILTERING`;
  return (await db.execute(cql, [], { as: 'array' })).rows;
}

/** Sorts rows whose order the statement leaves open. */
export function inFixedOrder(statement, rows) {
  const collator = new Intl.Collator('en', { numeric: true });
  const byText = (a, b) => collator.compare(JSON.stringify(a), JSON.stringify(b));
  return statement.includes('ORDER BY') ? rows : rows.toSorted(byText);
}

/** A double as JavaScript spells it, with the sign of zero. */
export const spellDouble = (value) => (Object.is(value, -0) ? '-0' : String(value));
