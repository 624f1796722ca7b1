import { afterAll, describe, expect, it } from 'vitest';
import { createStatements } from '../../src/cluster/index.js';
import { errorOf, useKeyspace } from '../support/database.js';

const { db, keyspace } = await useKeyspace();
const twin = `${keyspace}_twin`;
afterAll(() => db.execute(`DROP KEYSPACE IF EXISTS ${twin}`));

for (const cql of [
  'CREATE TYPE "Zip ""code""" ("from" int, "it\'s" text)',
  'CREATE TYPE address (zips list<frozen<"Zip ""code""">>, at tuple<double, double>)',
  'CREATE TYPE unused (n int)',
  `CREATE TABLE "Orders" (a int, "select" text, "C c" timestamp, d int, s text STATIC, home frozen<address>, note text,
     prices map<text, int>, v vector<float, 2>, PRIMARY KEY ((a, "select"), "C c", d))
   WITH CLUSTERING ORDER BY ("C c" DESC, d ASC) AND comment = 'it''s; $$ -- odd' AND gc_grace_seconds = 77
     AND default_time_to_live = 5 AND bloom_filter_fp_chance = 0.2 AND compression = {'enabled': 'false'}
     AND compaction = {'class': 'LeveledCompactionStrategy', 'sstable_size_in_mb': '10'}
     AND incremental_backups = false AND read_repair = 'NONE'`,
  'CREATE INDEX ON "Orders" (keys(prices))',
  `CREATE INDEX by_note ON "Orders" (note) USING 'sai' WITH OPTIONS = {'case_sensitive': 'false'}`,
  `CREATE MATERIALIZED VIEW by_day AS SELECT a, "select", "C c", d, note FROM "Orders"
   WHERE a IS NOT NULL AND "select" = 'a; b' AND "C c" IS NOT NULL AND d IS NOT NULL
   PRIMARY KEY (d, a, "select", "C c") WITH CLUSTERING ORDER BY (a DESC, "select" ASC, "C c" ASC)`,
  'CREATE TABLE old (k int PRIMARY KEY, v text) WITH COMPACT STORAGE',
]) {
  await db.execute(cql);
}

const statementsOf = (script) => script.split(/;\n(?:\n|$)/).slice(0, -1);

it('gives CQL whose keyspace the server describes as it does the original', async () => {
  const script = await db.describe(keyspace);
  for (const cql of statementsOf(script.replaceAll(keyspace, twin))) await db.execute(cql);
  const described = async (name) =>
    (await db.execute(`DESCRIBE KEYSPACE ${name}`)).rows.map((row) =>
      row.create_statement.replaceAll(name, 'ks'),
    );
  expect(await described(twin)).toEqual(await described(keyspace));
});

it('gives a table with the types that it uses, its indexes and its views', async () => {
  const script = await db.describe(`${keyspace}."Orders"`);
  expect(
    statementsOf(script).map((cql) => /^.*?(?= \(| AS| ON)/.exec(cql)[0].replace(`${keyspace}.`, '')),
  ).toEqual([
    'CREATE TYPE "Zip ""code"""',
    'CREATE TYPE address',
    'CREATE TABLE "Orders"',
    'CREATE INDEX "Orders_prices_idx"',
    'CREATE CUSTOM INDEX by_note',
    'CREATE MATERIALIZED VIEW by_day',
  ]);
  expect(await db.describe('"Orders"')).toBe(script);
});

it.each([
  [`${keyspace}.olf`, 'NO_SUCH_TABLE', `Did you mean ${keyspace}.old?`],
  ['systen', 'NO_SUCH_KEYSPACE', 'Did you mean system?'],
  ['system_views', 'INVALID_ARGUMENT', 'is virtual'],
  ['a.b.c', 'INVALID_ARGUMENT', 'is not the name of'],
])('refuses %s', async (name, code, message) => {
  expect(await errorOf(db.describe(name))).toMatchObject({ code, message: expect.stringContaining(message) });
});

// The shared clusters allow no functions, masks or triggers.
describe('createStatements', () => {
  const index = (name) => ({ name, target: 'v', options: {} });
  const table = (name, more) => [
    name,
    { name, columns: [], options: {}, indexes: [], triggers: [], ...more },
  ];
  const mask = {
    keyspace: 'ks',
    name: 'hide',
    arguments: [
      { type: 'text', value: "'" },
      { type: 'int', value: '1' },
    ],
  };
  const columns = [
    { name: 'k', type: 'int', kind: 'partition_key' },
    { name: 'v', type: 'text', kind: 'regular', mask },
  ];
  const parameters = [{ name: 'v', type: 'frozen<tuple<int>>' }];
  const definition = {
    name: 'ks',
    replication: {},
    types: new Map(),
    functions: [{ name: 'hide', parameters, returnType: 'text', language: 'java', body: `return "$$'";` }],
    aggregates: [
      { name: 'json', argumentTypes: ['int'], stateFunction: 'add', stateType: 'int', initialState: '0' },
    ],
    tables: new Map([
      table('t', {
        columns,
        indexes: [index('t_v'), index('v')],
        triggers: [{ name: 'log', className: 'a.B' }],
      }),
      table('other', { indexes: [index('u_v')] }),
    ]),
    views: new Map(),
  };
  const lines = (options) => createStatements(definition, options).map(({ cql }) => cql.replace(/\s+/g, ' '));

  it('renames a table, and gives its indexes names that are free', () => {
    expect(lines({ table: 't', asKeyspace: 'to', asTable: 'u', ifNotExists: true })).toEqual([
      `CREATE FUNCTION IF NOT EXISTS "to".hide(v tuple<int>) RETURNS NULL ON NULL INPUT RETURNS text LANGUAGE java AS 'return "$$''";'`,
      `CREATE TABLE IF NOT EXISTS "to".u ( k int, v text MASKED WITH "to".hide('''', 1), PRIMARY KEY (k) )`,
      'CREATE INDEX IF NOT EXISTS u_v_1 ON "to".u (v)',
      'CREATE INDEX IF NOT EXISTS u_v_2 ON "to".u (v)',
      `CREATE TRIGGER IF NOT EXISTS log ON "to".u USING 'a.B'`,
    ]);
  });

  it.each([
    [`"it's" = 'it's' AND v IN ('a', ''b'')`, `"it's" = 'it''s' AND v IN ('a', '''b''')`],
    [`v = 'a'; b' AND k IS NOT NULL`, `v = 'a''; b' AND k IS NOT NULL`],
    [`v = 'it''s'`, `v = 'it''s'`],
  ])('keeps the texts of the stored filter %s as texts', (where, expected) => {
    const views = new Map([table('w', { baseTable: 't', where })]);
    expect(createStatements({ ...definition, views }, { table: 'w' })[0].cql).toContain(
      `WHERE ${expected}\n`,
    );
  });

  it('puts aggregates after their functions', () => {
    expect(lines()[2]).toBe('CREATE AGGREGATE ks."json"(int) SFUNC "add" STYPE int INITCOND 0');
  });
});
