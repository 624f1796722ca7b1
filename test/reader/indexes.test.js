// The server answers through any index that it has on a restricted column, whichever one the client had in mind.
import { describe, expect, it, vi } from 'vitest';
import { planPushdown } from '../../src/reader/planning/pushdown.js';
import { useKeyspace } from '../support/database.js';
import { useSql } from '../support/sql.js';
import { hasSasi } from '../support/tables.js';

const space = await useKeyspace();
const { db } = space;
const { rows: query, nameOf } = await useSql(space);

const SAI = "USING 'sai'";
const FOLDING = `${SAI} WITH OPTIONS = {'case_sensitive': 'false'}`;
const SASI = `USING 'org.apache.cassandra.index.sasi.SASIIndex' WITH OPTIONS = {'case_sensitive': 'false',
  'analyzer_class': 'org.apache.cassandra.index.sasi.analyzer.NonTokenizingAnalyzer'}`;

describe.each([
  ['a folding index beside the one that is meant', 'p, age', [`(age) ${SAI}`, `(name) ${FOLDING}`]],
  [
    'a folding index and a secondary one on one column',
    'p',
    [`(name) USING 'legacy_local_table'`, `(name) ${FOLDING}`],
  ],
  [
    'a folding index beside one on a part of the partition key',
    '(p, age)',
    [`(age) ${SAI}`, `(name) ${FOLDING}`],
  ],
  ...((await hasSasi(db))
    ? [
        ['a folding SASI index', 'p', [`(age) USING 'legacy_local_table'`, `(name) ${SASI}`]],
        ['a folding SASI index on a clustering column', 'p, name', [`(name) ${SASI}`]],
      ]
    : []),
])('with %s', async (_, key, indexes) => {
  const definition = `(p int, name text, age int, PRIMARY KEY (${key}))`;
  const table = await space.create(definition);
  for (const [i, index] of indexes.entries()) {
    const custom = index.includes(SASI) ? 'CUSTOM' : '';
    await db.execute(`CREATE ${custom} INDEX ${table.name}_${i} ON ${table.name} ${index}`);
  }
  const people = ['Bob', 'bob', 'BOB'].map((name, p) => ({ p, name, age: 30 }));
  await table.save(people);

  it('finds only the exact text, in every kind of read', async () => {
    const folded = () =>
      db.execute(`SELECT * FROM ${table.name} WHERE name = 'Bob' AND age = 30 ALLOW FILTERING`);
    // An index answers only once it is built.
    await vi.waitFor(folded, { timeout: 60_000 });

    const target = await space.create(definition);
    for (const where of [{ name: 'Bob' }, { age: 30, name: 'Bob' }]) {
      expect(await table.scan({ where }).toArray()).toEqual([people[0]]);
      expect(await table.count({ where })).toBe(1);
      expect(await table.join(people, { where }).toArray()).toEqual([[people[0], people[0]]]);
      await table.copyTo(target, { where });
      expect(await space.stored(target)).toEqual([people[0]]);
    }
    expect(await query(`SELECT p FROM ${nameOf(table)} WHERE age = 30 AND name = 'Bob'`)).toEqual([[0]]);
  });
});

it('finds a user type that has gained a field since its index was made', async () => {
  await db.execute('CREATE TYPE place (city text)');
  const table = await space.create('(p int PRIMARY KEY, home frozen<place>)');
  await db.execute(`CREATE INDEX ON ${table.name} (home) ${SAI}`);
  await table.save([[1, { city: 'Oslo' }]]);
  await db.execute('ALTER TYPE place ADD zip int');
  await table.save([
    [2, { city: 'Oslo', zip: 150 }],
    [3, { city: 'Oslo' }],
  ]);
  const found = async (home) => (await table.scan({ where: { home } }).toArray()).map(({ p }) => p).sort();
  expect([await found({ city: 'Oslo', zip: 150 }), await found({ city: 'Oslo' })]).toEqual([[2], [1, 3]]);
});

describe('the plan', () => {
  const [p, c, name, age] = [
    ['p', 'int', 'partition_key'],
    ['c', 'int', 'clustering'],
    ['name', 'text', 'regular'],
    ['age', 'int', 'regular'],
  ].map(([column, type, kind]) => ({ name: column, type: { kind: type }, kind }));
  const index = (kind, column, options = {}) => ({ name: `${kind}_${column}`, kind, column, options });

  it.each([
    [[], 'c age name'],
    [[index('sai', 'name', { case_sensitive: 'TRUE', normalize: 'false' })], 'c name age'],
    [[index('sai', 'name', { normalize: 'true' })], 'c age'],
    [[index('sai', 'name', { ascii: 'true' })], 'c age'],
    [[index('custom', 'name')], 'c age'],
    [[index('custom', 'c')], 'age name'],
    [[index('custom', 'age')], 'c'],
    [[index('custom', undefined)], ''],
  ])('beside SAI on age and %j pushes "%s"', (others, pushed) => {
    const indexes = [index('sai', 'age'), ...others];
    const table = { columns: [p, c, name, age], partitionKey: [p], clusteringKey: [c], indexes };
    const predicates = [c, name, age].map((column) => ({ column, op: 'eq', values: [Buffer.from('abcd')] }));
    const plan = planPushdown(table, predicates);
    expect(plan.pushed.map(({ predicate }) => predicate.column.name).join(' ')).toBe(pushed);
  });
});
