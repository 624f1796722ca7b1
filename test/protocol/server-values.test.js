// The server is the judge here: it parses a literal beside each bound value, and renders both.
import { randomBytes } from 'node:crypto';
import cassandra from 'cassandra-driver';
import fc from 'fast-check';
import Long from 'long';
import { EMPTY } from 'ringwire';
import { comparatorFor, encodeValue, parseType } from '../../src/protocol/index.js';
import { describe, expect, it } from 'vitest';
import { SCALARS, types } from '../support/arbitraries.js';
import { errorOf, range, useKeyspace } from '../support/database.js';

const space = await useKeyspace();
await space.db.execute('CREATE TYPE point (x int, "Label" text)');
await space.db.execute('CREATE TYPE path (points list<frozen<point>>, took duration)');

const one = (cql, value, literal) => ({ cql, values: fc.constant({ value, literal }) });
const point = [{ x: 1, Label: null }, '{x: 1}'];
const columns = [
  ...Object.entries(SCALARS).map(([cql, values]) => ({ cql, values })),
  ...Object.entries(SCALARS).map(([kind, values]) => ({
    cql: `vector<${kind}, 2>`,
    values: fc.tuple(values, values).map(([a, b]) => ({
      value: kind === 'float' ? Float32Array.of(a.value, b.value) : [a.value, b.value],
      literal: `[${a.literal}, ${b.literal}]`,
    })),
  })),
  ...fc.sample(types(3), 25),
  one('list<int>', [2, 1, 2], '[2, 1, 2]'),
  one('set<text>', new Set(['a', 'b']), "{'b', 'a'}"),
  one('map<text, frozen<point>>', new Map([['a', point[0]]]), `{'a': ${point[1]}}`),
  one('point', ...point),
  one(
    'frozen<path>',
    { points: [point[0]], took: { months: 1, days: 0, nanoseconds: 0n } },
    `{points: [${point[1]}], took: 1mo}`,
  ),
  one('vector<frozen<point>, 1>', [point[0]], `[${point[1]}]`),
  one('vector<frozen<map<int, text>>, 1>', [new Map([[1, 'a']])], "[{1: 'a'}]"),
  one('vector<vector<float, 2>, 2>', [Float32Array.of(1, 2), Float32Array.of(3, 4)], '[[1, 2], [3, 4]]'),
  one('varint', 128n, '128'),
  one('varint', 2n ** 127n + 5n, String(2n ** 127n + 5n)),
  one('bigint', 2n ** 53n + 1n, '9007199254740993'),
  one('timestamp', new Date('2024-01-05T08:00:00.123Z'), "'2024-01-05 08:00:00.123+0000'"),
  one('double', -0, '-0.0'),
  one('decimal', '1.500', '1.500'),
  one('decimal', '15E+30', '15E+30'),
  one('inet', '::1', "'0:0:0:0:0:0:0:1'"),
].map((column, i) => ({ ...column, name: `c${i}` }));
const names = columns.map(({ name }) => name);

const every = await space.create(`(id int PRIMARY KEY, ${columns.map(({ name, cql }) => `${name} ${cql}`)})`);
const misc = await space.create(
  '(id int PRIMARY KEY, n int, big bigint, t text, b blob, u uuid, at timestamp)',
);

describe.each([
  [4, 'none'],
  [4, 'lz4'],
  [5, 'none'],
  [5, 'lz4'],
])('v%i with compression %s', (protocolVersion, compression) => {
  const open = () => space.client({ protocolVersion, compression });

  it('writes each type as the server reads its literal, and reads each literal as the value', async () => {
    const db = await open();
    expect(db.protocolVersion).toBe(protocolVersion);
    const select = async (id, list) =>
      (await db.execute(`SELECT ${list} FROM ${every.name} WHERE id = ?`, [id], { as: 'array' })).rows[0];
    for (const row of fc.sample(fc.tuple(...columns.map((column) => column.values)), 15)) {
      const values = row.map(({ value }) => value);
      await db.execute(
        `INSERT INTO ${every.name} (id, ${names}) VALUES (1, ${row.map(({ literal }) => literal)})`,
        [],
        { prepare: false },
      );
      await db.execute(
        `INSERT INTO ${every.name} (id, ${names}) VALUES (2, ${names.map(() => '?')})`,
        values,
      );
      await db.table(every.name).save([[3, ...values]], { columns: ['id', ...names] });

      const rendered = names.map((name) => `toJson(${name})`);
      expect(await select(2, rendered)).toEqual(await select(1, rendered));
      expect(await select(3, rendered)).toEqual(await select(1, rendered));
      expect(await select(1, names)).toEqual(values);
    }
  });

  it('tells empty, null and unset apart', async () => {
    const db = await open();
    const insert = `INSERT INTO ${misc.name} (id, n, t, b, u, at) VALUES (1, ?, ?, ?, ?, ?)`;
    const read = async (list) =>
      (await db.execute(`SELECT ${list} FROM ${misc.name} WHERE id = 1`, [], { as: 'array' })).rows[0];
    await db.execute(insert, [EMPTY, '', Buffer.alloc(0), EMPTY, new Date(1)]);
    await db.execute(insert, [undefined, undefined, undefined, undefined, null]);
    expect(await read('n, t, b, u, at')).toEqual([EMPTY, '', Buffer.alloc(0), EMPTY, null]);
    expect(await read('intAsBlob(n)')).toEqual([Buffer.alloc(0)]);
  });

  it('carries large values both ways, whether they compress or not', async () => {
    const db = await open();
    for (const blob of [randomBytes(400_000), Buffer.alloc(3_000_000, 'abc')]) {
      await db.execute(`INSERT INTO ${misc.name} (id, b) VALUES (2, ?)`, [blob]);
      const { rows } = await db.execute(`SELECT b FROM ${misc.name} WHERE id = 2`);
      expect(rows[0].b.equals(blob)).toBe(true);
    }
  });

  it('sends small values that repeat near their end', async () => {
    const db = await open();
    const texts = range(300, (i) => `${i}sensor-catsensor-${(i * 7919) % 1000}`.repeat(1 + (i % 3)));
    for (const [i, text] of texts.entries()) {
      await db.execute(`INSERT INTO ${misc.name} (id, t) VALUES (?, ?)`, [100 + i, text]);
    }
    expect((await space.stored(misc, 'id, t')).filter(({ id }) => id >= 100).map(({ t }) => t)).toEqual(
      texts,
    );
  });

  it('survives a request that is too large for the server', async () => {
    const db = await open();
    const error = await errorOf(
      db.execute(`INSERT INTO ${misc.name} (id, b) VALUES (3, ?)`, [randomBytes(17 << 20)]),
    );
    expect(error.code).toBe('INVALID_QUERY');
    expect((await db.execute(`SELECT id FROM ${misc.name} WHERE id = 3`)).rows).toEqual([]);
  });
});

it("takes cassandra-driver's Long, and returns Longs on request", async () => {
  const db = await space.client({ bigintAs: 'long' });
  await db.table(misc.name).save([{ id: 4, big: cassandra.types.Long.fromString('9007199254740993') }]);
  const { rows } = await db.execute(`SELECT big, toJson(big) AS json FROM ${misc.name} WHERE id = 4`);
  expect(rows).toEqual([{ big: Long.fromString('9007199254740993'), json: '9007199254740993' }]);
});

it('orders values of every type as the server orders clustering keys', async () => {
  const ordered = Object.entries(SCALARS).filter(([cql]) => cql !== 'duration');
  const all = [...ordered.map(([cql, values]) => ({ cql, values })), ...fc.sample(types(2, true), 12)];
  for (const { cql, values } of all) {
    const table = await space.create(`(p int, c ${cql}, PRIMARY KEY (p, c))`);
    await table.save(fc.sample(values, 60).map(({ value }) => [0, value]));
    const type = parseType(cql);
    const keys = (await space.db.execute(`SELECT c FROM ${table.name} WHERE p = 0`)).rows.map(({ c }) =>
      encodeValue(type, c),
    );
    const compare = comparatorFor(type);
    expect(keys.length, cql).toBeGreaterThan(1);
    expect(
      keys.slice(1).filter((key, i) => compare(keys[i], key) >= 0 || compare(key, keys[i]) <= 0),
      cql,
    ).toEqual([]);
  }
});
