import Long from 'long';
import { describe, expect, it } from 'vitest';
import { errorOf, outcomes, range, useKeyspace } from '../support/database.js';

const space = await useKeyspace();
const { db, create, stored } = space;
const COLLECTIONS =
  '(key int PRIMARY KEY, lcol list<text>, mcol map<text, text>, scol set<text>, n int, f frozen<list<int>>)';
const KV = '(key int, group bigint, value text, PRIMARY KEY (key, group))';

describe('choosing columns', () => {
  it('saves tuples by position, and by alias', async () => {
    const words = await create('(word text PRIMARY KEY, count int)');
    await words.save([['cat', 30, 'surplus']], { columns: ['word', 'count'] });
    await words.save([[40, 'fox']], {
      columns: [
        { column: 'word', from: '_2' },
        { column: 'count', from: '_1' },
      ],
    });
    await words.save([[50, 'x', 'dog']], {
      columns: [
        { column: 'word', from: 2 },
        { column: 'count', from: 0 },
      ],
    });
    expect(await stored(words)).toEqual([
      { word: 'cat', count: 30 },
      { word: 'dog', count: 50 },
      { word: 'fox', count: 40 },
    ]);
  });

  it('saves instances, with a property under another name', async () => {
    class WordCount {
      constructor(word, count) {
        Object.assign(this, { word, count });
      }
    }
    const rows = [new WordCount('cow', 60n), new WordCount('dog', 50n)];
    const [words, words2] = [
      await create('(word text PRIMARY KEY, count int)'),
      await create('(word text PRIMARY KEY, num int)'),
    ];
    await words.save(rows, { columns: ['word', 'count'] });
    await words2.save(rows, { columns: ['word', { column: 'num', from: 'count' }] });
    expect(await stored(words)).toEqual([
      { word: 'cow', count: 60 },
      { word: 'dog', count: 50 },
    ]);
    expect(await stored(words2)).toEqual([
      { word: 'cow', num: 60 },
      { word: 'dog', num: 50 },
    ]);
  });

  it('feeds two columns from one property, and refuses arrays with only some aliases', async () => {
    const table = await create('(a text PRIMARY KEY, c text)');
    const columns = ['a', { column: 'c', from: 'a' }];
    await table.save([{ a: 'x', c: 'unused' }], { columns });
    expect(await stored(table)).toEqual([{ a: 'x', c: 'x' }]);
    const mixed = await errorOf(
      table.save([['x', 'a']], { columns: [{ column: 'a', from: '_2' }, 'c'], onError() {} }),
    );
    expect(mixed).toMatchObject({
      code: 'INVALID_ARGUMENT',
      message: expect.stringMatching(/every column a "from", or none/),
    });
  });
});

describe('collection operators', () => {
  const using = (column, op) => ({ columns: ['key', { column, op }] });

  it('append and prepend in input order', async () => {
    const table = await create(COLLECTIONS);
    await table.save(
      ['One', 'Two', 'Three'].map((item) => [1, [item]]),
      using('lcol', 'append'),
    );
    await table.save(
      ['PrependOne', 'PrependTwo', 'PrependThree'].map((item) => [1, [item]]),
      using('lcol', 'prepend'),
    );
    expect(await stored(table, 'key, lcol, mcol, scol')).toEqual([
      {
        key: 1,
        lcol: ['PrependThree', 'PrependTwo', 'PrependOne', 'One', 'Two', 'Three'],
        mcol: null,
        scol: null,
      },
    ]);
  });

  it('remove from a set while adding to a map, each from a property of another name', async () => {
    const table = await create(COLLECTIONS);
    await table.save([{ key: 1, scol: ['a', 'b'], mcol: { x: '1' }, lcol: ['a', 'b', 'a'] }]);
    await table.save([{ key: 1, setField: ['a'], mapField: { y: '2' } }], {
      columns: [
        'key',
        { column: 'scol', from: 'setField', op: 'remove' },
        { column: 'mcol', from: 'mapField', op: 'append' },
      ],
    });
    expect(await stored(table, 'scol, mcol')).toEqual([{ scol: ['b'], mcol: { x: '1', y: '2' } }]);
    await table.save([[1, ['x']]], using('mcol', 'removeKeys'));
    await table.save([[1, ['a']]], using('lcol', 'remove'));
    await table.save(
      [
        [1, ['c']],
        [1, null],
      ],
      using('scol', 'add'),
    );
    expect(await stored(table, 'scol, mcol, lcol')).toEqual([
      { scol: ['b', 'c'], mcol: { y: '2' }, lcol: ['b'] },
    ]);
  });

  it('are refused, each by name, where they do not apply', async () => {
    const table = await create(COLLECTIONS);
    const wrong = { n: 'overwrite', mcol: 'remove', scol: 'prepend', lcol: 'removeKeys', f: 'append' };
    const { code, message } = await errorOf(
      table.save([], { columns: ['key', ...Object.entries(wrong).map(([column, op]) => ({ column, op }))] }),
    );
    expect(code).toBe('INVALID_ARGUMENT');
    expect(message.split('\n')).toEqual(
      Object.entries(wrong).map(([column, op]) => expect.stringMatching(`"${op}" on column "${column}"`)),
    );
    expect((await errorOf(table.save([], using('mcol', 'prepend')))).message).toMatch(
      /It takes overwrite, append, add, removeKeys/,
    );
  });
});

describe('user types', () => {
  it('are filled by name from objects, Maps and instances, nested, and keep their nulls', async () => {
    await db.execute('CREATE TYPE address (city text, street text, number int)');
    await db.execute('CREATE TYPE site (post_address frozen<address>, at tuple<int, vector<float, 2>>)');
    const table = await create('(name text PRIMARY KEY, address frozen<address>, sites list<frozen<site>>)');
    class Address {
      city = 'Oslo';
      spare = true;
      get number() {
        return 1;
      }
    }
    const address = { city: 'Santa Clara', street: 'Freedom Circle', number: 3975 };
    await table.save([
      { name: 'a', address: new Map(Object.entries(address)) },
      {
        name: 'b',
        address: { number: null, city: 'Bergen' },
        sites: [{ postAddress: new Address(), at: [1, [0.5, 2]] }],
      },
      { name: 'c', address: null },
    ]);
    expect(await stored(table)).toEqual([
      { name: 'a', address, sites: null },
      {
        name: 'b',
        address: { city: 'Bergen', street: null, number: null },
        sites: [{ post_address: { city: 'Oslo', street: null, number: 1 }, at: [1, [0.5, 2]] }],
      },
      { name: 'c', address: null, sites: null },
    ]);
    expect((await errorOf(table.save([{ name: 'd', address: { stret: 'x' } }]))).message).toMatch(
      /no field "stret". Did you mean "street"/,
    );
    expect((await errorOf(table.save([{ name: 'd', address: new Date() }]))).message).toMatch(
      /not an object of type address/,
    );
  });
});

describe('counters', () => {
  it('add up, and leave alone what a row omits', async () => {
    const table = await create('(id int PRIMARY KEY, c1 counter, c2 counter)');
    await table.save([
      { id: 0, c1: 1, c2: 1 },
      { id: 0, c2: 1 },
    ]);
    await table.save(range(1000, (i) => ({ id: 1 + (i % 2), c1: i % 2 ? -1n : Long.ONE })));
    expect(await stored(table)).toEqual([
      { id: 0, c1: 1, c2: 2 },
      { id: 1, c1: 500, c2: null },
      { id: 2, c1: -500, c2: null },
    ]);
    expect((await errorOf(table.save([{ id: 0, c1: null }]))).message).toMatch(/null cannot be added/);
    await table.delete([1, 2]);
    expect(await stored(table)).toHaveLength(1);
  });
});

describe('ifNotExists', () => {
  it('keeps the rows that exist, and reports the others as not applied', async () => {
    const table = await create(KV);
    await table.save([[1, 1, 'old']]);
    const rows = [
      [1, 1, 'new'],
      [1, 2, 'new'],
      [1, 2, 'second'],
    ];
    expect(outcomes(await table.save(rows, { ifNotExists: true }))).toEqual({ written: 1, notApplied: 2 });
    expect((await stored(table)).map(({ value }) => value)).toEqual(['old', 'new']);

    const failures = [];
    await table.save(rows.slice(0, 1), {
      ifNotExists: true,
      ttl: 9,
      onError: (failure) => failures.push(failure),
    });
    expect(failures).toMatchObject([
      { index: 0, outcome: 'not-applied', values: { key: 1, group: 1n, value: 'new' } },
    ]);
    await table.save(rows.slice(0, 2));
    expect((await stored(table)).map(({ value }) => value)).toEqual(['new', 'new']);
  });
});

describe('TTL and timestamp', () => {
  const near = (seconds) => expect.toSatisfy((ttl) => ttl > seconds - 50 && ttl <= seconds);
  const times = (table) => stored(table, 'key, ttl(value) AS ttl, writetime(value) AS at');

  it('may be constant', async () => {
    const table = await create(KV);
    await table.save([[1, 1, 'a']], { ttl: 100 });
    await table.save([[2, 1, 'a']], { timestamp: 1234n });
    await table.save([[3, 1, 'a']], { ttl: { days: 1, minutes: 2 }, timestamp: new Date(5) });
    await table.save([[4, 1, 'a']], { timestamp: Long.fromNumber(6) });
    expect(await times(table)).toEqual([
      { key: 1, ttl: near(100), at: expect.closeTo(Date.now() * 1000, -8) },
      { key: 2, ttl: null, at: 1234 },
      { key: 3, ttl: near(86_520), at: 5000 },
      { key: 4, ttl: null, at: 6 },
    ]);
  });

  it("may be each row's own, and a row without a TTL gets the table's default", async () => {
    const table = await create(`${KV} WITH default_time_to_live = 5000`);
    const ttls = [100, 200, 300, undefined, null, 0];
    await table.save(
      ttls.map((ttl, key) => ({ key, group: 1, value: 'v', ttl, timestamp: BigInt(key + 10) })),
      { ttl: { from: 'ttl' }, timestamp: { from: 'timestamp' } },
    );
    await table.save([[6, 1, 'v', 400]], { ttl: { from: '_4' }, timestamp: 16n });
    expect(await times(table)).toEqual(
      [100, 200, 300, 5000, 5000, null, 400].map((ttl, key) => ({
        key,
        ttl: ttl && near(ttl),
        at: key + 10,
      })),
    );
  });

  it('are kept when the statement is an UPDATE', async () => {
    const table = await create('(key int PRIMARY KEY, value text, tags set<text>)');
    const columns = ['key', 'value', { column: 'tags', op: 'add' }];
    await table.save([{ key: 1, value: 'v', tags: ['a'], life: 100 }], {
      columns,
      ttl: { from: 'life' },
      timestamp: 42n,
    });
    expect(await stored(table, 'ttl(value) AS a, ttl(tags) AS b, writetime(tags) AS c')).toEqual([
      { a: near(100), b: [near(100)], c: [42] },
    ]);
  });

  it('refuse a number as a write time, and a TTL out of range', async () => {
    const table = await create(KV);
    expect((await errorOf(table.save([], { timestamp: Date.now() }))).message).toMatch(
      /Date.now\(\) would mean 1970/,
    );
    const row = { key: 1, group: 1, at: Date.now(), life: -1 };
    expect((await errorOf(table.save([row], { timestamp: { from: 'at' } }))).message).toMatch(
      /Row 0, column "at" .* is not a write time/,
    );
    expect((await errorOf(table.save([row], { ttl: { from: 'life' } }))).failures[0].column).toBe('life');
    for (const ttl of [1.5, 630_720_001, { weeks: 1 }, {}]) {
      expect((await errorOf(table.save([], { ttl }))).message).toMatch(/is not a TTL/);
    }
  });

  it('are refused before any row is taken in a combination that the server forbids', async () => {
    const [counters, lists] = [await create('(key int PRIMARY KEY, n counter)'), await create(COLLECTIONS)];
    const untouched = { [Symbol.iterator]: () => expect.unreachable() };
    for (const [table, options, message] of [
      [counters, { ttl: 1 }, /counters.*TTL/],
      [counters, { timestamp: { from: 'at' } }, /counters.*timestamp/],
      [counters, { ifNotExists: true }, /counters.*ifNotExists/],
      [counters, { consistency: 'ANY' }, /counters.*ANY/],
      [counters, { columns: ['key'] }, /at least one counter/],
      [lists, { ifNotExists: true, timestamp: 1n }, /ifNotExists.*timestamp/],
      [
        lists,
        { ifNotExists: true, columns: ['key', { column: 'lcol', op: 'append' }] },
        /ifNotExists.*operator/,
      ],
      [lists, { consistency: 'SERIAL' }, /not a consistency for writes/],
    ]) {
      expect(await errorOf(table.save(untouched, options))).toMatchObject({
        code: 'INVALID_ARGUMENT',
        message: expect.stringMatching(message),
      });
    }
  });
});

describe('delete', () => {
  async function filled() {
    const table = await create('(p int, c int, s int STATIC, a int, b list<int>, PRIMARY KEY (p, c))');
    await table.save(
      range(4, (i) => ({ p: i >> 1, c: i & 1, s: 1, a: 1, b: [1] })),
      { timestamp: 100n },
    );
    return table;
  }
  const keys = async (table) => (await stored(table)).map(({ p, c }) => `${p}${c}`);

  it('removes rows, named by objects, arrays or aliases', async () => {
    const table = await filled();
    await table.delete([{ p: 0, c: 0, a: 5 }, [1, 0]]);
    expect(
      outcomes(await table.delete([{ x: 1, c: 1 }], { keyColumns: [{ column: 'p', from: 'x' }, 'c'] })),
    ).toEqual({ written: 1 });
    expect(await keys(table)).toEqual(['01', '1null']);
  });

  it('removes a partition only when told so', async () => {
    const table = await filled();
    expect((await errorOf(table.delete([{ p: 0 }]))).message).toMatch(/"c" .* cannot be missing/);
    expect((await errorOf(table.delete([[0]], { keyColumns: ['p'] }))).message).toMatch(
      /To delete every row of these partitions, pass scope: 'partition'/,
    );
    expect((await errorOf(table.delete([[0, 1]], { scope: 'partition' }))).message).toMatch(
      /has 2 values, not 1/,
    );
    await table.delete([0], { scope: 'partition' });
    expect(await keys(table)).toEqual(['10', '11']);
  });

  it('removes a clustering prefix only when its columns are named', async () => {
    const table = await create('(p int, a int, b int, c int, s int STATIC, PRIMARY KEY (p, a, b, c))');
    await table.save(range(16, (i) => [i >> 3, (i >> 2) & 1, (i >> 1) & 1, i & 1, 7]));

    const { message } = await errorOf(table.delete([{ p: 0, a: 0 }]));
    expect(message).toMatch(/"b" .* name only those in "keyColumns"/);
    expect(message).not.toMatch('scope');
    for (const [options, advice] of [
      [{ keyColumns: ['p', 'b'] }, /lack "a" .* cannot skip a column/],
      [{ keyColumns: ['p', 'a', 'c'] }, /lack "b" .* cannot skip a column/],
      [{ keyColumns: ['a', 'b'] }, /lack "p" of the primary key of \S+$/],
      [{ keyColumns: ['p', 'a'], scope: 'row' }, /a key names one row/],
      [{ keyColumns: ['p', 'a'], scope: 'partition' }, /"a" is not in the key of this delete/],
    ]) {
      expect((await errorOf(table.delete([{ p: 0, a: 0, b: 0, c: 0 }], options))).message).toMatch(advice);
    }
    expect(await stored(table)).toHaveLength(16);

    await table.delete([{ p: 0, a: 0, b: 1 }], { keyColumns: ['p', 'a'] });
    await table.delete([[0, 1, 1]], { keyColumns: ['b', 'a', 'p'] });
    expect((await stored(table)).map((row) => Object.values(row).join('')).join(' ')).toBe(
      '01007 01017 01107 01117 10007 10017 10107 10117 11107 11117',
    );
  });

  it('removes named cells', async () => {
    const table = await filled();
    await table.delete([{ p: 0, c: 0 }], { columns: ['a', 'b'] });
    await table.delete([{ p: 0 }], { columns: ['s'] });
    expect((await stored(table)).slice(0, 2)).toEqual([
      { p: 0, c: 0, s: null, a: null, b: null },
      { p: 0, c: 1, s: null, a: 1, b: [1] },
    ]);
    for (const options of [{ columns: [] }, { columns: ['c'] }, { columns: ['a'], scope: 'partition' }]) {
      expect((await errorOf(table.delete([{ p: 1, c: 1 }], options))).code).toBe('INVALID_ARGUMENT');
    }
  });

  it('takes a timestamp', async () => {
    const table = await filled();
    await table.delete([{ p: 0, c: 0 }], { timestamp: 99n });
    await table.delete([{ p: 0, c: 1, at: 101n }], { timestamp: { from: 'at' } });
    expect(await keys(table)).toEqual(['00', '10', '11']);
  });
});
