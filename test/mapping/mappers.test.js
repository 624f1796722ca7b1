import { accessorMapper, attachMapper, defaultMapper, Row } from 'ringwire';
import { describe, expect, it } from 'vitest';
import { camelCase, snakeCase } from '../../src/mapping/naming.js';
import { errorOf, range, toArray, useKeyspace } from '../support/database.js';
import { runProgram } from '../support/program.js';

const space = await useKeyspace();
const { db, create, stored } = space;

async function createWords(options) {
  const table = await create('(word text PRIMARY KEY, count int)', options);
  await db.execute(`INSERT INTO ${table.name} (word, count) VALUES ('bar', 20)`);
  await db.execute(`INSERT INTO ${table.name} (word, count) VALUES ('foo', 10)`);
  return table;
}

/** The same rows through execute, stream and scan, which must agree. */
async function read(table, options) {
  const cql = `SELECT * FROM ${table.name}`;
  const { rows } = await db.execute(cql, [], options);
  expect(await toArray(db.stream(cql, [], options))).toStrictEqual(rows);
  expect(await table.scan({ ...options, concurrency: 1 }).toArray()).toStrictEqual(rows);
  return rows;
}

it.each([
  ['wordCount', 'word_count', 'wordCount'],
  ['HTTPCode', 'http_code', 'httpCode'],
  ['line1', 'line_1', 'line1'],
  ['userID', 'user_id', 'userId'],
  ['_hidden', '_hidden', '_hidden'],
  ['a_b_c', 'a_b_c', 'a_b_c'],
])('spells %s as %s, and that as %s', (property, column, camel) => {
  expect(snakeCase(property)).toEqual(column);
  expect(camelCase(column)).toEqual(camel);
});

describe('the default mapper', () => {
  it('reads plain objects under their column names, or arrays', async () => {
    const table = await create('(user_id int PRIMARY KEY, line1 text)');
    await table.save([{ userId: 1, line1: 'a' }]);
    expect(await read(table)).toEqual([{ user_id: 1, line1: 'a' }]);
    expect(await read(table, { as: 'array' })).toEqual([[1, 'a']]);
    expect(await read(table, { mapper: defaultMapper() })).toEqual([{ userId: 1, line1: 'a' }]);
  });

  it('drops neither of two columns that have one camelCase form', async () => {
    const table = await create('(line1 int PRIMARY KEY, line_1 int)');
    await table.save([[1, 2]]);
    expect(await read(table, { mapper: defaultMapper() })).toEqual([{ line1: 1, line_1: 2 }]);
  });

  it("reads into a class's own fields, however it spells them", async () => {
    class Visit {
      HTTPCode;
      user_id;
    }
    const table = await create('(user_id int PRIMARY KEY, http_code int, seen_by text)');
    await table.save([[1, 200, 'x']]);
    expect(await read(table, { as: Visit })).toStrictEqual([
      Object.assign(new Visit(), { user_id: 1, HTTPCode: 200, seenBy: 'x' }),
    ]);
  });

  it('follows an override map both ways, once attached to a class', async () => {
    class WordCount {
      constructor(w, c) {
        Object.assign(this, { w, c });
      }
    }
    attachMapper(
      WordCount,
      defaultMapper(WordCount, { columns: { w: 'word', c: 'count' }, construct: ['w', 'c'] }),
    );
    const words = await createWords();
    expect(await read(words, { as: WordCount })).toStrictEqual([
      new WordCount('bar', 20),
      new WordCount('foo', 10),
    ]);

    await db.table(words.name, { as: WordCount }).save([{ w: 'foo', c: 11 }]);
    class Special extends WordCount {
      count = 'not this';
    }
    await words.save([new WordCount('baz', 30), new Special('foobar', 40)], { columns: ['word', 'count'] });
    expect((await stored(words)).map(Object.values)).toEqual([
      ['bar', 20],
      ['baz', 30],
      ['foo', 11],
      ['foobar', 40],
    ]);
    expect(await words.scan({ as: WordCount, where: { c: { gt: 30 } } }).toArray()).toEqual([
      new WordCount('foobar', 40),
    ]);
  });

  it('builds instances with private fields, by constructor or by create', async () => {
    class Word {
      #word;
      #count;
      constructor(word) {
        this.#word = word.toString();
      }
      get word() {
        return this.#word;
      }
      get count() {
        return this.#count;
      }
      set count(count) {
        this.#count = count;
      }
    }
    const words = await createWords();
    const constructed = await read(words, { mapper: defaultMapper(Word, { construct: ['word'] }) });
    const created = await read(words, {
      mapper: defaultMapper(Word, { create: ({ word }) => new Word(`${word}!`) }),
    });
    await words.save([...constructed, ...created]);
    expect((await stored(words)).map(Object.values).sort()).toEqual([
      ['bar!', null],
      ['bar', 20],
      ['foo!', null],
      ['foo', 10],
    ]);

    expect((await errorOf(read(words, { as: Word }))).message).toMatch(/Word.word has no setter/);
    const needy = defaultMapper(Word, { construct: ['word', 'size'] });
    expect((await errorOf(read(words, { mapper: needy }))).message).toMatch(
      /takes "size", which the result lacks/,
    );
    expect(() => defaultMapper(Word, { constuct: [] })).toThrow(/Did you mean "construct"/);
  });
});

it('maps accessors', async () => {
  class WordCount {
    #state = {};
    setWord(word) {
      this.#state.word = word;
    }
    setCount(count) {
      this.#state.count = count;
    }
    getWord() {
      return this.#state.word;
    }
    getCount() {
      return this.#state.count;
    }
    isVeryCommon() {
      return this.#state.count > 15;
    }
    toString() {
      return `${this.#state.word}:${this.#state.count}`;
    }
  }
  attachMapper(WordCount, accessorMapper(WordCount));
  const beans = await read(await createWords(), { as: WordCount });
  expect(beans.map(String)).toEqual(['bar:20', 'foo:10']);

  const target = await create('(word text PRIMARY KEY, num int, very_common boolean)', {
    mapper: accessorMapper(WordCount, { columns: { count: 'num' } }),
  });
  await target.save(beans);
  expect(await stored(target)).toEqual([
    { word: 'bar', num: 20, very_common: true },
    { word: 'foo', num: 10, very_common: false },
  ]);
  expect((await target.scan().toArray()).map(String).sort()).toEqual(['bar:20', 'foo:10']);
  expect((await target.scan().explain()).cql).not.toMatch('very_common');
});

it("takes a mapper of the user's own", async () => {
  const mapper = {
    column: (property) => property.toLowerCase(),
    property: (column) => column.toUpperCase(),
    properties: (row) => row.keys(),
    get: (row, property) => row.get(property) ?? undefined,
    builder: (properties) => (values) =>
      new URLSearchParams(properties.map((property, i) => [property, values[i]])),
  };
  const words = await createWords({ mapper });
  await words.save([new URLSearchParams('WORD=cat&COUNT=3')]);
  expect((await words.scan({ where: { COUNT: { lt: 15 } } }).toArray()).map(String).sort()).toEqual([
    'WORD=cat&COUNT=3',
    'WORD=foo&COUNT=10',
  ]);
});

it('makes row readers and row writers from the table and the chosen columns', async () => {
  const seen = [];
  const note = ({ table, columns }) =>
    seen.push(`${table.name}: ${columns.map(({ name, type }) => `${name} ${type.kind}`)}`);
  const words = await createWords();
  const rowWriter = (context) => note(context) && ((line) => line.text.split(':').reverse());
  await words.save([{ text: 'cat:3', life: 100 }], {
    columns: ['count', 'word'],
    rowWriter,
    ttl: { from: 'life' },
  });
  const rowReader = (context) => note(context) && ((values) => values.join(':'));
  expect((await read(words, { rowReader })).sort()).toEqual(['bar:20', 'cat:3', 'foo:10']);
  expect(seen).toEqual([
    `${words.name}: count int,word text`,
    ...range(3, () => `${words.name}: word text,count int`),
  ]);
  expect((await stored(words, 'word, ttl(count) AS t'))[1].t).toBeGreaterThan(50);
  expect((await errorOf(words.save(['x'], { rowWriter: () => () => ['a'] }))).message).toMatch(
    /not an array of 2 values/,
  );
});

describe('converters', () => {
  class EMail {
    constructor(email) {
      if (!email.includes('@')) throw new Error('no @ in it');
      this.email = email;
    }
  }
  const converters = [
    { type: EMail, toCql: () => 'overruled', fromCql: () => 'overruled' },
    { type: EMail, toCql: ({ email }) => email, fromCql: (text) => new EMail(text) },
  ];
  const [a, b] = [new EMail('a@example.org'), new EMail('b@example.org')];

  it('work at every depth, both ways, and only on their own client', async () => {
    await db.execute('CREATE TYPE contact (work_mail text)');
    const { name } = await create(
      '(mail text PRIMARY KEY, cc set<text>, routes map<text, frozen<list<text>>>, pair tuple<int, text>, one contact, two contact, absent text)',
    );
    class Contact {
      workMail;
    }
    attachMapper(Contact, defaultMapper(Contact, { types: { workMail: EMail } }));
    const two = Object.assign(new Contact(), { workMail: b });
    const row = {
      mail: a,
      cc: new Set([a, b]),
      routes: new Map([[a, [b]]]),
      pair: [1, b],
      one: { work_mail: a },
      two,
      absent: null,
    };
    const types = {
      mail: EMail,
      cc: [EMail],
      routes: { key: EMail, value: [EMail] },
      pair: [undefined, EMail],
      one: { work_mail: EMail },
      two: Contact,
      absent: EMail,
    };

    const client = await space.client({ converters });
    await client.table(name).save([row]);
    expect(await stored({ name })).toEqual([
      {
        mail: a.email,
        cc: [a.email, b.email],
        routes: { [a.email]: [b.email] },
        pair: [1, b.email],
        one: { work_mail: a.email },
        two: { work_mail: b.email },
        absent: null,
      },
    ]);
    const mapper = defaultMapper({ types });
    expect(
      (await client.execute(`SELECT * FROM ${name} WHERE mail = ?`, [a], { mapper })).rows,
    ).toStrictEqual([row]);
    expect(
      await client
        .table(name, { mapper })
        .scan({ where: { cc: { contains: b } } })
        .toArray(),
    ).toStrictEqual([row]);

    expect((await errorOf(db.table(name).save([row]))).message).toMatch(/is not text/);
    expect((await errorOf(db.table(name, { mapper }).scan().toArray())).message).toMatch(
      /Register a converter/,
    );
  });

  it('serve a generic row, which can be saved again', async () => {
    const table = await create('(id bigint PRIMARY KEY, home_mail text, other text)');
    await table.save([[2n ** 60n, a.email, 'nonsense']]);
    const client = await space.client({ converters });
    const [row] = await client.table(table.name).scan({ as: Row }).toArray();
    expect(row.get('homeMail', EMail)).toStrictEqual(a);
    expect(row.get('home_mail')).toStrictEqual(a.email);
    expect(row.get(0, String)).toBe('1152921504606846976');
    expect(() => row.get('other', EMail)).toThrow('Column "other" (text): no @ in it');
    expect(() => row.get('id', Number)).toThrow(/too large for a number/);
    expect(() => row.get('othr')).toThrow(/Did you mean "other"/);
    await db.execute(`TRUNCATE ${table.name}`);
    await table.save([row]);
    expect(await read(table)).toEqual([row.toObject()]);
  });
});

describe('odd names', () => {
  const names = [
    'select',
    'Mixed Case',
    'say "hi"',
    "it's; DROP TABLE x --",
    '__proto__',
    'constructor',
    'toString',
    '${1}`\\\u2028',
  ];
  const rowOf = (key) =>
    Object.fromEntries([['Key', key], ['From', 0], ...names.map((name, i) => [name, `v${i}`])]);

  it('stay names in every statement, and plain data in every row', async () => {
    const table = db.table('"Odd_Table"');
    const columns = Object.fromEntries([
      ['Key', 'int'],
      ['From', 'int'],
      ...names.map((name) => [name, 'text']),
      ['set', 'set<int>'],
    ]);
    // Enough rows for the compiled reader to take over.
    const rows = range(700, rowOf);
    await table.saveAsNew(rows, {
      definition: { columns, partitionKey: ['Key'], clusteringKey: [{ column: 'From', order: 'desc' }] },
    });
    await table.save([[0, 0, [1]]], { columns: ['Key', 'From', { column: 'set', op: 'add' }], ttl: 1000 });

    const select = ['Key', 'From', ...names];
    const found = (
      await table
        .scan({ select, where: Object.fromEntries(names.map((name, i) => [name, `v${i}`])) })
        .toArray()
    ).sort((x, y) => x.Key - y.Key);
    expect(found.map(Object.entries)).toEqual(rows.map(Object.entries));
    expect(found.every((row) => Object.getPrototypeOf(row) === Object.prototype)).toBe(true);

    await table.save([{ Key: -1, From: 0 }]);
    await table.delete([{ Key: 0, From: 0 }], { columns: names });
    const blank = await table.join([-1, 0], { select: names, as: 'array' }).toArray();
    expect(blank).toEqual([-1, 0].map((key) => [key, names.map(() => null)]));
  });

  it('leave a map key, a field and a class property called __proto__ as data', async () => {
    await db.execute('CREATE TYPE odd ("__proto__" frozen<map<text, int>>)');
    const table = await create('(id int PRIMARY KEY, "__proto__" odd)');
    await table.save([JSON.parse('{"id": 1, "__proto__": {"__proto__": {"__proto__": 7}}}')]);
    class Holder {}
    for (const [row] of [await read(table), await read(table, { as: Holder })]) {
      const own = (object) => Object.getOwnPropertyDescriptor(object, '__proto__').value;
      expect(own(own(row))).toEqual(new Map([['__proto__', 7]]));
    }
  });
});

it('reads rows where the runtime forbids compiling code', async () => {
  const table = await create('(id int PRIMARY KEY)');
  await table.save(range(1000, (id) => ({ id })));
  const rows = await runProgram(
    `import { connect } from 'ringwire';
    const db = await connect('${space.url}');
    console.log(JSON.stringify(await db.table('${space.keyspace}.${table.name}').scan().toArray()));
    await db.close();`,
    ['--disallow-code-generation-from-strings'],
  );
  expect(rows.sort((x, y) => x.id - y.id)).toEqual(range(1000, (id) => ({ id })));
});
