// Each type has a few values, listed here in Cassandra's order. The test filters by their places in that list.
import fc from 'fast-check';
import { expect, it, vi } from 'vitest';
import { range, simple, useKeyspace } from '../support/database.js';

const ORDERED = {
  int: [-(2 ** 31), -1, 0, 200],
  bigint: [-(2n ** 60n), 0n, 255n, 2n ** 53n + 1n],
  varint: [-(10n ** 30n), -1n, 128n, 10n ** 30n],
  decimal: ['-10.5', '0.09', '0.1', '9'],
  double: [-Infinity, -0, 0, NaN],
  text: ['Z', 'a', '\uff5e', '😀'],
  blob: [[0], [0, 0], [0x7f], [0x80]].map((bytes) => Buffer.from(bytes)),
  timestamp: [-1000, 0, 1, 2 ** 41].map((millis) => new Date(millis)),
  date: ['1500-01-01', '1969-12-31', '1970-01-01', '+10000-01-01'],
  time: ['00:00:00.000000000', '00:00:00.000000200', '09:00:00.000000000', '10:00:00.000000000'],
  inet: ['::1', '127.0.0.1', '127.0.0.10', '127.0.0.200'],
  timeuuid: [
    'ffffffff-0000-1000-8000-000000000000',
    '00000000-0001-1000-8080-000000000000',
    '00000000-0001-1000-8000-000000000000',
    '00000000-0000-1001-8000-000000000000',
  ],
  uuid: [
    'ffffffff-0000-1000-8000-000000000000',
    '00000000-0001-1000-8000-000000000000',
    '00000000-0000-4000-8000-000000000000',
    'f0000000-0000-4000-8000-000000000000',
  ],
  'tuple<int, text>': [
    [null, 'z'],
    [-1, 'b'],
    [1, null],
    [1, 'a'],
  ],
  'frozen<set<int>>': [[], [-1, 5], [2], [2, 3]].map((items) => new Set(items)),
};

const place = fc.nat(3);
const type = fc.constantFrom(...Object.keys(ORDERED));
const columnsOf = (prefix, minLength, maxLength, extra = {}) =>
  fc
    .array(fc.record({ type, ...extra }), { minLength, maxLength })
    .map((list) => list.map((column, i) => ({ ...column, name: prefix + i })));

const schema = fc.record({
  partition: columnsOf('p', 1, 2, { index: fc.constantFrom(null, 'sai', 'legacy_local_table') }),
  clustering: columnsOf('c', 0, 3, {
    order: fc.constantFrom('ASC', 'DESC'),
    index: fc.constantFrom(null, null, null, 'sai', 'legacy_local_table'),
  }),
  statics: columnsOf('s', 0, 1),
  regular: columnsOf('r', 2, 3, { index: fc.constantFrom(null, 'sai', 'legacy_local_table') }),
});

const TESTS = {
  eq: (a, b) => a === b,
  ne: (a, b) => a !== b,
  in: (a, b) => b.includes(a),
  gt: (a, b) => a > b,
  gte: (a, b) => a >= b,
  lt: (a, b) => a < b,
  lte: (a, b) => a <= b,
};
const holds = (cell, op, operand) =>
  operand === null ? (cell === null) === (op === 'eq') : cell !== null && TESTS[op](cell, operand);

const point = fc.oneof(fc.record({ eq: place }), fc.record({ in: fc.array(place, { maxLength: 4 }) }));
const bound = fc.dictionary(fc.constantFrom('gt', 'gte', 'lt', 'lte', 'ne', 'eq'), place, {
  minKeys: 1,
  maxKeys: 2,
  noNullPrototype: true,
});
const condition = fc.oneof(
  { arbitrary: point, weight: 6 },
  { arbitrary: bound, weight: 6 },
  fc.constantFrom({ eq: null }, { ne: null }),
);

async function build(space, { partition, clustering, statics: maybeStatics, regular }) {
  const statics = clustering.length > 0 ? maybeStatics : [];
  const columns = [...partition, ...clustering, ...statics, ...regular];
  const names = (list) => list.map(({ name }) => name);
  const order =
    clustering.length > 0
      ? `WITH CLUSTERING ORDER BY (${clustering.map((c) => `${c.name} ${c.order}`)})`
      : '';
  const table = await space.create(
    `(${columns.map((c) => `${c.name} ${c.type} ${statics.includes(c) ? 'STATIC' : ''}`)}, PRIMARY KEY (${[`(${names(partition)})`, ...names(clustering)]})) ${order}`,
  );
  for (const { name, type: cql, index } of columns) {
    const target = cql.startsWith('frozen') ? `FULL(${name})` : name;
    const isWholeKey = name === 'p0' && partition.length === 1;
    const unsupported = isWholeKey || (index === 'sai' && (cql === 'blob' || cql.startsWith('tuple')));
    if (index && !unsupported) {
      await space.db.execute(`CREATE INDEX ON ${table.name} (${target}) USING '${index}'`);
    }
  }

  const cell = (column) =>
    partition.includes(column) || clustering.includes(column) ? place : fc.option(place);
  const rows = fc.sample(
    fc.record(Object.fromEntries(columns.map((column) => [column.name, cell(column)]))),
    150,
  );
  // The partitions whose key starts with its last value have no rows, only static cells.
  for (const row of statics.length > 0 ? rows.filter(({ p0 }) => p0 === 3) : []) {
    for (const name of names([...clustering, ...regular])) row[name] = null;
    row.s0 ??= 0;
  }
  const valueOf = (name, at) =>
    at === null ? null : ORDERED[columns.find((column) => column.name === name).type][at];
  await table.save(
    rows.map((row) => columns.map(({ name }) => valueOf(name, row[name]))),
    { columns: names(columns), consistency: 'ALL' },
  );

  const signature = (value) => {
    if (value instanceof Set) return [...value].join();
    if (Object.is(value, -0)) return '-0';
    if (value instanceof Date) return value.getTime();
    return JSON.stringify(Buffer.isBuffer(value) ? value.toString('hex') : String(value));
  };
  const placeOf = (column, value) =>
    value === null ? null : ORDERED[column.type].findIndex((each) => signature(each) === signature(value));
  const toPlaces = (row) =>
    Object.fromEntries(
      columns
        .filter(({ name }) => name in row)
        .map((column) => [column.name, placeOf(column, row[column.name])]),
    );
  const everything = (await space.db.execute(`SELECT * FROM ${table.name}`)).rows.map(toPlaces);
  return { table, columns: names(columns), partition: names(partition), everything, valueOf, toPlaces };
}

function requestFor({ columns, partition }) {
  const some = (names, arbitrary, freq) => {
    const oftenNull = (value) => fc.nat(freq).map((n) => (n < 2 ? value : null));
    return Object.fromEntries(
      names.map((name) => [name, fc.option(arbitrary, { freq: 2 }).chain(oftenNull)]),
    );
  };
  const keyed = fc.record(Object.fromEntries(partition.map((name) => [name, point])));
  return fc.record({
    filter: fc
      .tuple(fc.record(some(columns, condition, 2)), fc.oneof(keyed, fc.constant({}), fc.constant({})))
      .map(([a, b]) => Object.entries({ ...a, ...b }).filter(([, value]) => value)),
    select: fc.subarray(columns, { minLength: 1 }),
    perPartitionLimit: fc.constantFrom(undefined, undefined, 1, 2),
    pageSize: fc.constantFrom('auto', 1, 3),
    parts: fc.integer({ min: 1, max: 9 }),
    how: fc.constantFrom('whole', 'splits', 'shards'),
  });
}

const spaces = { 'one node': await useKeyspace(), 'three nodes': await useKeyspace('threeNodes', simple(2)) };

it.each([
  ['one node', Number(process.env.RINGWIRE_TEST_TABLES ?? 10)],
  ['three nodes', 2],
])(
  'on %s, reading with push-down equals a full read filtered here',
  async (cluster, tables) => {
    let [pushed, matched] = [0, 0];
    for (const definition of fc.sample(schema, tables)) {
      const { table, everything, valueOf, toPlaces, ...shape } = await build(spaces[cluster], definition);
      for (const name of shape.columns) {
        // An index answers only once it is built.
        await vi.waitFor(() => table.count({ where: { [name]: valueOf(name, 0) }, consistency: 'ALL' }), {
          timeout: 60_000,
        });
      }

      for (const { filter, select, perPartitionLimit, pageSize, parts, how } of fc.sample(
        requestFor(shape),
        30,
      )) {
        const operandOf = (name, at) =>
          Array.isArray(at) ? at.map((each) => valueOf(name, each)) : valueOf(name, at);
        const where = Object.fromEntries(
          filter.map(([name, ops]) => [
            name,
            Object.fromEntries(Object.entries(ops).map(([op, at]) => [op, operandOf(name, at)])),
          ]),
        );
        const matching = everything.filter((row) =>
          filter.every(([name, ops]) => Object.entries(ops).every(([op, at]) => holds(row[name], op, at))),
        );
        const samePartition = (a, b) => shape.partition.every((name) => a[name] === b[name]);
        const expected = matching.filter(
          (row, i) =>
            matching.slice(0, i).filter((other) => samePartition(row, other)).length <
            (perPartitionLimit ?? Infinity),
        );

        const scopes =
          { whole: [{}], shards: range(parts, (index) => ({ shard: { index, count: parts } })) }[how] ??
          JSON.parse(JSON.stringify(await table.splits({ count: parts }))).map((split) => ({ split }));
        const options = { where, select, perPartitionLimit, pageSize };
        const scans = await Promise.all(
          scopes.map((scope) => table.scan({ ...options, ...scope }).toArray()),
        );
        const found = scans.flat().map(toPlaces);

        const plan = await table.scan(options).explain();
        const context = JSON.stringify({ definition, filter, cql: plan.cql, pageSize, how });
        const lines = (rows) => rows.map((row) => select.map((name) => row[name]).join()).sort();
        expect(lines(found), context).toEqual(lines(expected));
        expect(await table.count({ where }), context).toBe(matching.length);
        pushed += Math.sign(plan.pushed.length);
        matched += Math.sign(expected.length);
      }
    }
    expect(Math.min(pushed, matched)).toBeGreaterThan(tables * 5);
  },
  600_000,
);
