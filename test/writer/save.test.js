import { createInterface } from 'node:readline';
import { PassThrough, Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { EMPTY, SaveError } from 'ringwire';
import { describe, expect, it, vi } from 'vitest';
import { errorOf, outcomes, range, useKeyspace } from '../support/database.js';

const space = await useKeyspace();
const { db, create, stored } = space;
const WORDS = '(id int PRIMARY KEY, name text)';
const KV = '(key int, group bigint, value text, PRIMARY KEY (key, group))';

describe('sources', () => {
  it('may be objects, Maps or arrays, from an iterable or an async one', async () => {
    const table = await create(WORDS);
    await table.save(
      new Set([
        { id: 1, name: 'a' },
        [2, 'b'],
        new Map([
          ['id', 3],
          ['name', 'c'],
        ]),
      ]),
    );
    const report = await table.save(
      (async function* () {
        yield { id: 4, name: 'd' };
      })(),
    );
    expect(await stored(table)).toEqual(range(4, (i) => ({ id: i + 1, name: 'abcd'[i] })));
    expect(report).toEqual({
      taken: 1,
      written: 1,
      rejected: 0,
      unknown: 0,
      notApplied: 0,
      notSent: 0,
      settledThrough: 1,
      unmatched: [],
      warnings: [],
      requests: 1,
      retries: 0,
      bytes: 5,
      seconds: expect.any(Number),
    });
  });

  it('may reuse one object for every row', async () => {
    const table = await create('(id int PRIMARY KEY, data blob)');
    const row = { id: 0, data: Buffer.alloc(1) };
    function* sameRow() {
      while (row.id < 200) {
        yield row;
        row.id++;
        row.data[0] = row.id;
      }
    }
    await table.save(sameRow());
    expect(await stored(table)).toEqual(
      range(200, (id) => ({ id, data: `0x${Buffer.of(id).toString('hex')}` })),
    );
  });

  it('are sent at once when slow', async () => {
    const table = await create(WORDS);
    async function* slow() {
      yield { id: 1 };
      await vi.waitFor(async () => expect(await stored(table)).toHaveLength(1), { timeout: 10_000 });
      yield { id: 2 };
    }
    expect(outcomes(await table.save(slow()))).toEqual({ written: 2 });
  });

  it('may be running already, as readline and a failing stream are', async () => {
    const table = await create(WORDS);
    await table.save(range(3, (id) => ({ id })));
    expect(outcomes(await table.delete(createInterface({ input: Readable.from(['0\n1\n']) })))).toEqual({
      written: 2,
    });
    const broken = new PassThrough({ objectMode: true }).destroy(new Error('bad first record'));
    expect((await errorOf(table.save(broken))).cause.message).toBe('bad first record');
  });

  it('are taken only a few seconds ahead of a rate limit', async () => {
    const table = await create(WORDS);
    const options = { rate: { rowsPerSecond: 10 }, signal: AbortSignal.timeout(500) };
    expect(
      (
        await errorOf(
          table.save(
            range(3000, (id) => ({ id })),
            options,
          ),
        )
      ).report.notSent,
    ).toBeLessThanOrEqual(50);
  });

  it('may be empty, but must be iterable', async () => {
    const table = await create(WORDS);
    expect(await table.save([])).toMatchObject({ taken: 0, requests: 0 });
    expect((await errorOf(table.save({ id: 1 }))).message).toMatch(/For one row, pass \[row\]/);
  });

  it('may be many times larger than the buffer', async () => {
    const table = await create(KV);
    const rows = range(20_000, (i) => ({ key: i % 97, group: i, value: 'v'.repeat(i % 300) }));
    expect(outcomes(await table.save(rows, { bufferBytes: 100_000 }))).toEqual({ written: 20_000 });
    expect((await stored(table)).sort((a, b) => a.group - b.group)).toEqual(rows);
  });
});

describe('cells', () => {
  it('keeps the later of two rows with the same key, however they are batched', async () => {
    const table = await create(WORDS);
    for (const batch of [{}, { rows: 1 }]) {
      await table.save(
        [
          { id: 1, name: 'b' },
          { id: 1, name: 'a' },
        ],
        { batch },
      );
      expect(await stored(table)).toEqual([{ id: 1, name: 'a' }]);
    }
  });

  it('shares its clock with execute', async () => {
    const table = await create(WORDS);
    await table.save(range(5000, () => ({ id: 1, name: 'z' })));
    await db.execute(`UPDATE ${table.name} SET name = 'a' WHERE id = 1`);
    expect(await stored(table)).toEqual([{ id: 1, name: 'a' }]);
  });

  it('keeps a cell that a row omits, and deletes one that it sets to null, unless nulls are ignored', async () => {
    const table = await create('(id int PRIMARY KEY, a text, b text)');
    await table.save([{ id: 1, a: 'old', b: 'old' }, { id: 1, b: 'new' }, [1, undefined, undefined]]);
    await table.save([{ id: 1, a: null }], { ignoreNulls: true });
    expect(await stored(table)).toEqual([{ id: 1, a: 'old', b: 'new' }]);
    await table.save([{ id: 1, a: null }]);
    expect(await stored(table)).toEqual([{ id: 1, a: null, b: 'new' }]);
  });

  it('binds columns that the first row lacks, under any spelling', async () => {
    const table = await create('(id int PRIMARY KEY, http_code int)');
    await table.save([
      { id: 1 },
      { id: 2, HTTPCode: 2 },
      { httpCode: 3, id: 3 },
      { id: 4, httpCode: 0, http_code: 4 },
      { id: 5, http_code: 5, httpCode: 0 },
    ]);
    expect((await stored(table)).map((row) => row.http_code)).toEqual([null, 2, 3, 4, 5]);
  });

  it('converts strings, in the order of the table', async () => {
    const table = await create(KV);
    await table.save([['1', '1', 'v']]);
    expect(await stored(table)).toEqual([{ key: 1, group: 1, value: 'v' }]);
  });

  it('stores empty collections as null', async () => {
    const table = await create('(id int PRIMARY KEY, l list<int>, s set<int>, m map<int, int>)');
    await table.save([{ id: 1, l: [], s: new Set(), m: {} }]);
    expect(await stored(table)).toEqual([{ id: 1, l: null, m: null, s: null }]);
  });

  it('leaves out solr_query', async () => {
    const table = await create('(id int PRIMARY KEY, solr_query text, v int)');
    await table.save([[1, 2]]);
    expect(await stored(table)).toEqual([{ id: 1, solr_query: null, v: 2 }]);
  });

  it('writes back whatever was read, static-only partitions and empty values included', async () => {
    const definition = '(p int, c int, s text STATIC, n int, PRIMARY KEY (p, c))';
    const [from, to] = [await create(definition), await create(definition)];
    await from.save([{ p: 1, s: 'alone' }], { columns: ['p', 's'] });
    await from.save([
      { p: 2, c: 1, s: 'x', n: EMPTY },
      { p: 3, s: 'too' },
    ]);
    await to.save(db.stream(`SELECT * FROM ${from.name}`));
    expect(await stored(to)).toEqual([
      { p: 1, c: null, s: 'alone', n: null },
      { p: 2, c: 1, s: 'x', n: '' },
      { p: 3, c: null, s: 'too', n: null },
    ]);
    expect((await errorOf(to.save([{ p: 1, c: null, s: null, n: null }]))).failures[0].column).toBe('c');
  });
});

describe('a bad row', () => {
  it('is named with its column and cause. The rows before it are stored, and none after it is taken', async () => {
    const table = await create(WORDS);
    const bad = { name: 'b' };
    const error = await errorOf(table.save([{ id: 1 }, bad, { id: 3 }]));
    expect(error).toBeInstanceOf(SaveError);
    expect(error.message).toBe(
      'Row 1, column "id" (int): it is in the primary key, and cannot be missing.\nOf 2 rows taken: 1 written, 1 rejected.',
    );
    expect(error.failures).toEqual([
      { index: 1, column: 'id', values: bad, outcome: 'rejected', error: error.cause },
    ]);
    expect(error.report.settledThrough).toBe(2);
    expect(await stored(table)).toEqual([{ id: 1, name: null }]);
  });

  it('fails alone with onError', async () => {
    const table = await create('(k text, c text, seats int, PRIMARY KEY (k, c))');
    const failures = [];
    const rows = [
      { k: 'a', c: '', seats: 5_000_000_000 },
      { k: 'a', c: null },
      { k: '', c: 'x' },
      { k: 'k'.repeat(65_536), c: 'x' },
      { k: 'a', c: 'c'.repeat(65_536) },
      ['a', 'b'],
      null,
      {
        k: 'a',
        get c() {
          throw new Error('broken getter');
        },
      },
      { k: 'good', c: 'row', seats: 1 },
    ];
    const report = await table.save(rows, { onError: ({ error }) => failures.push(error.message) });
    expect(failures).toEqual([
      'Row 0, column "seats" (int): 5000000000 is too large. Use a bigint column.',
      'Row 1, column "c" (text): it is in the primary key, and cannot be null.',
      'Row 2, column "k" (text): a partition key cannot be empty.',
      'Row 3, column "k" (text): the key has 65536 bytes, and Cassandra allows 65535.',
      'Row 4, column "c" (text): the key has 65536 bytes, and Cassandra allows 65535.',
      'Row 5: the array has 2 values, not 3, for k, c, seats.',
      'Row 6: null is not an object or an array.',
      'Row 7: broken getter',
    ]);
    expect(outcomes(report)).toEqual({ written: 1, rejected: 8 });
    expect(report.settledThrough).toBe(9);
    expect(await stored(table)).toEqual([rows[8]]);
  });

  it('that only the server refuses is found by halving its batch', async () => {
    const table = await create('(p int, c int, small smallint, PRIMARY KEY (p, c))');
    const failures = [];
    const rows = range(200, (c) => ({ p: 0, c, small: c % 70 === 13 ? EMPTY : 1 }));
    const report = await table.save(rows, { onError: (failure) => failures.push(failure) });
    expect(failures).toMatchObject(
      [13, 83, 153].map((index) => ({
        index,
        values: rows[index],
        outcome: 'rejected',
        error: { code: 'INVALID_QUERY' },
      })),
    );
    expect(outcomes(report)).toEqual({ written: 197, rejected: 3 });
    expect(report.requests).toBeLessThan(60);
    expect(await stored(table)).toHaveLength(197);
  });

  it('that is too large for the server does not take its neighbours along', async () => {
    const table = await create('(id int PRIMARY KEY, data blob)');
    const indexes = [];
    const rows = [200 << 10, 17 << 20, 1].map((size, id) => ({ id, data: Buffer.alloc(size) }));
    await table.save(rows, { onError: ({ index, outcome }) => indexes.push([index, outcome]) });
    expect(indexes).toEqual([[1, 'rejected']]);
    expect(await stored(table, 'id')).toEqual([{ id: 0 }, { id: 2 }]);
  });
});

describe('stopping', () => {
  function* endless(state = {}) {
    try {
      for (let id = 0; ; id++) yield { id };
    } finally {
      state.closed = true;
    }
  }

  it('stores what a source gave before it threw', async () => {
    const table = await create(WORDS);
    const cause = new Error('disk gone');
    const error = await errorOf(
      table.save(
        (function* () {
          yield* range(50, (id) => ({ id }));
          throw cause;
        })(),
      ),
    );
    expect(error.cause).toEqual(cause);
    expect(outcomes(error.report)).toEqual({ written: 50 });
    expect(await stored(table)).toHaveLength(50);
  });

  it('accounts for every row after an abort, and closes the source', async () => {
    const table = await create(WORDS);
    const [controller, state] = [new AbortController(), {}];
    const onProgress = ({ written }) => written > 0 && controller.abort();
    const { code, report, failures } = await errorOf(
      table.save(endless(state), { signal: controller.signal, onProgress, bufferBytes: 1 << 20 }),
    );
    expect(code).toBe('ABORTED');
    expect(Object.keys(outcomes(report))).toEqual(['written', 'notSent']);
    expect(state.closed).toBe(true);
    const ids = [...(await stored(table)), ...failures.map(({ values }) => values)].map(({ id }) => id);
    expect(ids.sort((a, b) => a - b)).toEqual(range(report.taken));
    expect(report.settledThrough).toBe(failures[0].index);
  });

  it('does not wait for a source that never yields again, and takes nothing once aborted', async () => {
    const table = await create(WORDS);
    const controller = new AbortController();
    async function* stuck() {
      yield { id: 1 };
      setTimeout(() => controller.abort(), 50);
      await new Promise(() => {});
    }
    expect((await errorOf(table.save(stuck(), { signal: controller.signal }))).report.taken).toBe(1);
    expect((await errorOf(table.save([{ id: 2 }], { signal: controller.signal }))).report.taken).toBe(0);
  });

  it('awaits onError, one failure at a time, and counts a row as settled only afterwards', async () => {
    const table = await create(WORDS);
    const events = [];
    const writer = await table.writer({
      async onError({ index }) {
        await sleep(20);
        events.push([index, writer.report.settledThrough]);
      },
    });
    for (const row of [{}, {}]) await writer.write(row);
    expect(events).toEqual([
      [0, 0],
      [1, 1],
    ]);
    expect((await writer.close()).settledThrough).toBe(2);
  });

  it('stops when onError throws, and hands back the failure that it did not take', async () => {
    const table = await create(WORDS);
    const cause = new Error('reject file is full');
    const error = await errorOf(table.save([{}, { id: 1 }], { onError: () => Promise.reject(cause) }));
    expect(error.cause).toEqual(cause);
    expect(error.failures).toHaveLength(1);
    expect(error.report.taken).toBe(1);
    expect(error.report.settledThrough).toBe(0);
  });

  it('stops when the table is dropped, even with onError', async () => {
    const table = await create(WORDS);
    const saving = errorOf(
      table.save(endless(), {
        onError() {},
        rate: { rowsPerSecond: 2000 },
        bufferBytes: 1 << 16,
        retries: 20,
      }),
    );
    await sleep(100);
    await db.execute(`DROP TABLE ${table.name}`);
    const { cause, report } = await saving;
    expect(cause.code).toBe('SCHEMA_CHANGED');
    expect(outcomes(report).written ?? 0).toBeLessThan(report.taken);
  });

  it('stops at once at a consistency level that the keyspace can never give', async () => {
    const table = await create(WORDS);
    const { cause, report } = await errorOf(
      table.save([{ id: 1 }, { id: 2 }], { consistency: 'THREE', onError() {} }),
    );
    expect(cause.code).toBe('UNAVAILABLE');
    expect(outcomes(report)).toEqual({ notSent: 2 });
    expect(report.retries).toBe(0);
  });

  it('does not call a conditional row rejected when only its commit lacked replicas', async () => {
    const table = await create(WORDS);
    const { report } = await errorOf(table.save([{ id: 1 }], { consistency: 'TWO', ifNotExists: true }));
    const { rows } = await db.execute(`SELECT id FROM ${table.name} WHERE id = 1`, [], {
      consistency: 'SERIAL',
    });
    expect(outcomes(report)).toEqual({ unknown: 1 });
    expect(rows).toEqual([{ id: 1 }]);
  });

  it('sends what it has taken when the client is closed', async () => {
    const table = await create(WORDS);
    const client = await space.client();
    const saving = errorOf(
      client
        .table(table.name)
        .save(endless(), { bufferBytes: 1 << 18, onProgress: () => void client.close() }),
    );
    const { cause, report } = await saving;
    expect(cause.code).toBe('CLOSED');
    expect(report.written).toEqual(report.taken);
    expect(await stored(table)).toHaveLength(report.taken);
  });
});

describe('names', () => {
  it('suggests a table, a keyspace or a column that exists', async () => {
    await db.execute('CREATE TABLE orders (id int PRIMARY KEY, total int)');
    const { keyspace } = space;
    expect(await errorOf(db.table('ordrs').save([]))).toMatchObject({
      code: 'NO_SUCH_TABLE',
      message: `Table ${keyspace}.ordrs does not exist. Did you mean ${keyspace}.orders?`,
    });
    expect((await errorOf(db.table(`${keyspace}_.orders`).save([]))).message).toMatch(
      `Did you mean ${keyspace}`,
    );
    expect(await errorOf(db.table('orders').save([], { columns: ['id', 'totl'] }))).toMatchObject({
      code: 'NO_SUCH_COLUMN',
      suggestions: ['total'],
    });
  });

  it("reports the first row's properties that match no column, and chosen ones that no row had", async () => {
    const table = await create(WORDS);
    expect((await table.save([{ id: 1, nmae: 'a', life: 9 }], { ttl: { from: 'life' } })).unmatched).toEqual([
      'nmae',
    ]);
    expect((await table.save([{ id: 1 }, { id: 2, nmae: 'a' }])).warnings).toEqual([
      expect.stringMatching(/"nmae" of a later row/),
    ]);
    const { warnings } = await table.save([{ id: 1 }], {
      columns: ['id', { column: 'name', from: 'nme' }],
      ttl: { from: 'lif' },
    });
    expect(warnings).toEqual(['No row had a value for "nme".', 'No row had a value for "lif".']);
  });

  it('refuses a choice without the whole key, a column chosen twice, and a view', async () => {
    const table = await create(KV);
    expect((await errorOf(table.save([], { columns: ['key', 'value'] }))).message).toMatch(
      /lack "group" of the primary key/,
    );
    expect((await errorOf(table.save([], { columns: ['key', 'group', 'key'] }))).message).toMatch(
      /chosen twice/,
    );
    await db.execute(
      `CREATE MATERIALIZED VIEW by_group AS SELECT * FROM ${table.name} WHERE key IS NOT NULL AND group IS NOT NULL PRIMARY KEY (group, key)`,
    );
    expect((await errorOf(db.table('by_group').save([]))).message).toMatch(/is a materialized view/);
  });
});
