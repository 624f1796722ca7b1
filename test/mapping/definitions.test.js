import Long from 'long';
import { createTableCql, defaultMapper, defineTable, inferTable } from 'ringwire';
import { describe, expect, it } from 'vitest';
import { errorOf, outcomes, range, useKeyspace } from '../support/database.js';

const space = await useKeyspace();
const { db, stored } = space;

class WordCount {
  constructor(word, count) {
    Object.assign(this, { word, count });
  }
}
const animals = [new WordCount('cow', 60), new WordCount('dog', 50)];

describe('inference', () => {
  const typeOf = (...values) => inferTable(values.map((v) => ({ id: 'k', v }))).columns.v;

  it.each([
    [[1, null, 2], 'bigint'],
    [[1, 2.5], 'double'],
    [[2 ** 60], 'double'],
    [[1n, 2], 'varint'],
    [[1n, 0.5], 'decimal'],
    [[Long.ONE], 'bigint'],
    [['a'], 'text'],
    [[true], 'boolean'],
    [[new Date(0)], 'timestamp'],
    [[Buffer.of(1)], 'blob'],
    [[{ months: 1, days: 0, nanoseconds: 0n }], 'duration'],
    [[Float32Array.of(1, 2)], 'vector<float, 2>'],
    [[Float32Array.of(1, 2), Float32Array.of(1)], 'list<float>'],
    [[[], [1], [1.5]], 'list<double>'],
    [[new Set([['a']])], 'set<frozen<list<text>>>'],
    [[{ a: 1 }, new Map([['b', 2]])], 'map<text, bigint>'],
  ])('takes %o for %s', (values, type) => {
    expect(typeOf(...values)).toBe(type);
  });

  it.each([
    [[1, 'a'], /Row 1, column "v": 'a' does not go with the bigint values/],
    [[null], /Column "v" is null or empty throughout the sample/],
    [[[]], /null or empty/],
    [[new URL('file:///')], /has no CQL type/],
  ])('refuses %o', (values, message) => {
    expect(() => typeOf(...values)).toThrow(message);
  });

  it('makes snake_case columns, the first of them the key, and follows a mapper and declared types', () => {
    const mapper = defaultMapper({ columns: { n: 'amount' } });
    expect(
      inferTable([{ tagList: ['a'], n: 1 }, { seenAt: null }], { mapper, types: { seen_at: 'date' } }),
    ).toEqual({
      columns: { tag_list: 'frozen<list<text>>', amount: 'bigint', seen_at: 'date' },
      partitionKey: ['tag_list'],
    });
    expect(() => inferTable([{ userId: 1, user_id: 2 }])).toThrow(/would both be column "user_id"/);
    expect(() => inferTable([])).toThrow(/no row/);
  });
});

describe('a definition', () => {
  const layout = {
    partitionKey: ['a', 'b'],
    clusteringKey: ['c', { column: 'd', order: 'desc' }],
    staticColumns: ['s'],
    options: {
      comment: "it's",
      default_time_to_live: 33,
      compaction: { class: 'LeveledCompactionStrategy' },
    },
  };
  const definition = defineTable(
    { a: 'int', b: 'TEXT', c: 'int', d: 'timeuuid', s: 'frozen<Map<int,int>>' },
    layout,
  );

  it('prints as CQL, also after a trip through JSON, and the server takes it', async () => {
    expect(createTableCql('Shop."T"', JSON.parse(JSON.stringify(definition)))).toBe(`CREATE TABLE "shop"."T" (
  "a" int,
  "b" text,
  "c" int,
  "d" timeuuid,
  "s" frozen<map<int, int>> STATIC,
  PRIMARY KEY (("a", "b"), "c", "d")
) WITH CLUSTERING ORDER BY ("c" ASC, "d" DESC)
  AND comment = 'it''s'
  AND default_time_to_live = 33
  AND compaction = {'class': 'LeveledCompactionStrategy'}`);
    await db.table('laid_out').saveAsNew([], { definition });
    const cql =
      "SELECT comment, default_time_to_live FROM system_schema.tables WHERE keyspace_name = ? AND table_name = 'laid_out'";
    expect((await db.execute(cql, [space.keyspace])).rows).toEqual([
      { comment: "it's", default_time_to_live: 33 },
    ]);
  });

  it.each([
    [{ columns: { a: 'int) WITH x = 1 --' }, partitionKey: ['a'] }, /Column "a".*not a CQL type/],
    [{ ...definition, options: { 'comment = 1 AND x': 1 } }, /not the name of a table option/],
    [{ ...definition, clusteringKey: [{ column: 'c', order: 'asc, x' }] }, /must be "asc" or "desc"/],
    [{ ...definition, partitionKey: ['aa'] }, /no column "aa". Did you mean "a"/],
    [{ ...definition, partitionKey: ['c'] }, /two roles/],
    [{ ...definition, partitionKey: [] }, /needs one at least/],
    [{ ...definition, clusterKey: [] }, /Did you mean "clusteringKey"/],
  ])('is refused when malformed: %#', (wrong, message) => {
    expect(() => createTableCql('k.t', wrong)).toThrow(message);
  });
});

describe('saveAsNew', () => {
  it('creates the table from instances, and refuses to do so twice', async () => {
    const table = db.table('words_new');
    await table.saveAsNew(animals, { columns: ['word', 'count'] });
    expect((await table.schema()).partitionKey.map(({ name }) => name)).toEqual(['word']);
    expect((await errorOf(table.saveAsNew([new WordCount('cat', 1)]))).code).toBe('ALREADY_EXISTS');
    expect(await stored(table)).toEqual([
      { word: 'cow', count: 60 },
      { word: 'dog', count: 50 },
    ]);
  });

  it('takes a definition with a column added, as data or from a function', async () => {
    const extend = (inferred) => ({
      ...inferred,
      columns: { ...inferred.columns, additional_column: 'int' },
    });
    for (const [name, definition] of [
      ['words_new_2', extend(inferTable(animals))],
      ['words_new_3', extend],
    ]) {
      await db.table(name).saveAsNew(animals.values(), { definition, columns: ['word', 'count'] });
      expect(await stored({ name })).toEqual(animals.map((each) => ({ ...each, additional_column: null })));
    }
  });

  it('saves the sample too, from a source that is read once and reuses its object', async () => {
    async function* rows() {
      const row = { rowId: 0, tags: [0], at: new Date(0), life: 1000 };
      for (; row.rowId < 30; row.rowId++) {
        row.tags[0] = row.rowId * 1e9;
        row.at.setTime(row.rowId);
        yield row;
      }
    }
    const table = db.table('sampled');
    expect(outcomes(await table.saveAsNew(rows(), { sampleSize: 2, ttl: { from: 'life' } }))).toEqual({
      written: 30,
    });
    const found = (await table.scan().toArray()).sort((a, b) => Number(a.row_id - b.row_id));
    expect(found).toEqual(
      range(30, (i) => ({ row_id: BigInt(i), tags: [BigInt(i * 1e9)], at: new Date(i) })),
    );
  });

  it('copies the instances inside its sample, and takes types by property', async () => {
    await db.execute('CREATE TYPE spot (x int)');
    const row = {
      s3_key: 0,
      homeSpot: new (class {
        x = 0;
      })(),
    };
    function* rows() {
      for (; row.s3_key < 3; row.homeSpot.x = ++row.s3_key) yield row;
    }
    await db.table('spots').saveAsNew(rows(), { types: { homeSpot: 'frozen<spot>' } });
    expect(await stored({ name: 'spots' })).toEqual(range(3, (x) => ({ s3_key: x, home_spot: { x } })));
  });

  it('creates nothing when it is aborted while sampling, or its options are refused', async () => {
    const table = db.table('never');
    async function* stalled() {
      yield await new Promise(() => {});
    }
    expect((await errorOf(table.saveAsNew(stalled(), { signal: AbortSignal.timeout(50) }))).code).toBe(
      'ABORTED',
    );
    expect((await errorOf(table.saveAsNew(animals, { ifNotExists: true, timestamp: 1n }))).code).toBe(
      'INVALID_ARGUMENT',
    );
    expect((await errorOf(table.schema())).code).toBe('NO_SUCH_TABLE');
  });

  it('names the values of arrays _1, _2, or takes them in the order of the definition', async () => {
    const reversed = (inferred) => ({
      ...inferred,
      columns: Object.fromEntries(Object.entries(inferred.columns).reverse()),
    });
    await db.table('tuples').saveAsNew([['a', 5000, 1]], { ttl: { from: 1 }, definition: reversed });
    expect(await stored({ name: 'tuples' })).toEqual([{ _1: 'a', _3: 1 }]);
    await db
      .table('ordered')
      .saveAsNew([[1, 'z', 'a']], { definition: defineTable({ id: 'int', z: 'text', a: 'text' }) });
    expect(await stored({ name: 'ordered' })).toEqual([{ id: 1, z: 'z', a: 'a' }]);
  });
});
