// Copies into a target that has rows of its own, or has had the copy before.
import { describe, expect, it } from 'vitest';
import { Table } from '../../src/client/index.js';
import { readKeyspaceDefinition } from '../../src/cluster/index.js';
import { createLike } from '../../src/copy/index.js';
import { listWrite } from '../../src/copy/list-writes.js';
import { errorOf, outcomes, range, useKeyspace } from '../support/database.js';
import { isRead } from '../support/proxy.js';

const space = await useKeyspace();
const { db, create, stored } = space;
const BOTH = { preserve: ['ttl', 'timestamp'] };

const pair = (definition) => Promise.all([create(definition), create(definition)]);
const near = (seconds) => expect.toSatisfy((ttl) => ttl > seconds - 60 && ttl <= seconds);
const update = ({ name }, using, change, where = 'k = 1') =>
  db.execute(`UPDATE ${name} USING ${using} SET ${change} WHERE ${where}`);

await db.execute('CREATE TYPE contact (mail text, phone text, fax text)');

describe('with preserve', async () => {
  const [from, to] = await pair('(k int PRIMARY KEY, m map<text, int>, s set<int>, u contact)');
  await update(from, 'TIMESTAMP 100', "m = {'a': 1, 'c': 3}, s = {1}, u.mail = 'm'");
  await update(from, 'TIMESTAMP 300 AND TTL 5000', "m['b'] = 2, s = s + {2}, u.fax = 'f'");
  const TIMES = ['m', 's', 'u']
    .map((name) => `writetime(${name}) AS w${name}, ttl(${name}) AS t${name}`)
    .join();

  it('each element and field keeps its own times, and those of the target stay', async () => {
    await update(to, 'TIMESTAMP 200', "m = m + {'a': 9, 'z': 26}, s = s + {7}, u.phone = 'p'");
    expect((await from.copyTo(to, BOTH)).warnings).toEqual([]);
    expect(await space.selected(to, `m, s, u, ${TIMES}`)).toEqual([
      {
        m: new Map(Object.entries({ a: 9, b: 2, c: 3, z: 26 })),
        wm: [200n, 300n, 100n, 200n],
        tm: [null, near(5000), null, null],
        s: new Set([1, 2, 7]),
        ws: [100n, 300n, 200n],
        ts: [null, near(5000), null],
        u: { mail: 'm', phone: 'p', fax: 'f' },
        wu: [100n, 200n, 300n],
        tu: [null, null, near(5000)],
      },
    ]);
  });

  it('a failure has the whole of a value that went in pieces', async () => {
    const failures = [];
    await from
      .copyTo(to, { ...BOTH, write: { consistency: 'THREE' }, onError: (each) => failures.push(each) })
      .catch(() => {});
    expect(failures.map(({ values }) => values)).toEqual([
      {
        k: 1,
        m: new Map(Object.entries({ a: 1, c: 3, b: 2 })),
        s: new Set([1, 2]),
        u: { mail: 'm', fax: 'f' },
      },
    ]);
  });
});

describe('a list with a timestamp that is not the present', async () => {
  const [from, to] = await pair(
    '(k int, c int, l list<int>, shared list<int> STATIC, v int, PRIMARY KEY (k, c))',
  );
  let k = 0;

  it.each([
    [BOTH],
    [{ timestamp: 100n }],
    [{ timestamp: 100n, preserve: ['ttl'] }],
    [{ ...BOTH, threads: 2 }],
  ])('is the same after a second copy %#', async (options) => {
    k++;
    await from.save(range(30, (c) => ({ k, c, l: [c, c, 1], ...(c === 0 && { shared: [5, 5] }) })));
    for (let run = 0; run < 2; run++) {
      expect(outcomes(await from.copyTo(to, { ...options, where: { k } }))).toEqual({ written: 30 });
    }
    expect(await stored(to)).toEqual(await stored(from));
  });

  it.each([
    ['an older list', [[50, 'l = [9]']], [1, 2]],
    ['a newer list', [[500, 'l = [9]']], [9]],
    ['a list that was doubled', [[200, 'l = [1, 2, 1, 2]']], [1, 2]],
    ['another list of the same time', [[200, 'l = [7]']], [1, 2]],
    ['only the element that was appended to both', [[200, 'l = l + [2]']], [1, 2]],
    ['only an element that was appended later', [[500, 'l = l + [3]']], [1, 2, 3]],
    [
      'that element, and a later one',
      [
        [200, 'l = l + [2]'],
        [500, 'l = l + [3]'],
      ],
      [1, 2, 3],
    ],
    ['a later element that equals the last', [[500, 'l = l + [2]']], [1, 2, 2]],
    ['a newer list that happens to end alike', [[500, 'l = [2]']], [2]],
  ])('is right where the target has %s', async (_, writes, expected) => {
    const where = `k = ${++k} AND c = 0`;
    await update(from, 'TIMESTAMP 100', 'l = [1]', where);
    await update(from, 'TIMESTAMP 200', 'l = l + [2]', where);
    for (const [time, change] of writes) await update(to, `TIMESTAMP ${time}`, change, where);
    for (let run = 0; run < 2; run++) {
      const { warnings } = await from.copyTo(to, { ...BOTH, where: { k } });
      expect(warnings).toEqual([expect.stringContaining('"shared", "l" cannot keep their own times')]);
      expect((await db.execute(`SELECT l FROM ${to.name} WHERE ${where}`)).rows).toEqual([{ l: expected }]);
    }
  });

  it.each([
    ['ab', { kind: 'skip' }],
    ['xaby', { kind: 'skip' }],
    ['b', { kind: 'prepend', count: 1 }],
    ['x', { kind: 'replace', writetime: 8n }],
  ])('is decided by its elements where the server tells no time: %s', (text, write) => {
    const elementsOf = (letters) => [...letters].map((letter) => Buffer.from(letter));
    expect(
      listWrite(
        { elements: elementsOf('ab'), writetime: 7n },
        { elements: elementsOf(text), writetimes: [] },
      ),
    ).toEqual(write);
  });
});

describe('a backfill', async () => {
  const [from, to] = await pair('(k int PRIMARY KEY, v text)');
  await from.save(range(3, (k) => ({ k, v: 'old' })));
  const TIMES = 'k, v, writetime(v) AS w, ttl(v) AS t';
  const conf = { 'spark.cassandra.output.timestamp': 77, 'spark.cassandra.output.ttl': 5000 };

  it.each([
    ['options', (target) => from.copyTo(target, { timestamp: 77n, ttl: { seconds: 5000 } })],
    ["the connector's keys", (target) => from.copyTo(target, { conf })],
    [
      "those of the target's client",
      async (target) => from.copyTo((await space.client({ conf })).table(target.name)),
    ],
  ])('has the times of %s, and loses to a live write', async (_, copy) => {
    const target = await create('(k int PRIMARY KEY, v text)');
    await target.save([{ k: 0, v: 'live' }], { timestamp: 99n });
    await copy(target);
    expect(await stored(target, TIMES)).toEqual([
      { k: 0, v: 'live', w: 99, t: null },
      ...[1, 2].map((k) => ({ k, v: 'old', w: 77, t: near(5000) })),
    ]);
  });

  it('leaves alone the rows that exist', async () => {
    await to.save([{ k: 0, v: 'live' }], { timestamp: 1n });
    expect(outcomes(await from.copyTo(to, { ifNotExists: true }))).toEqual({ written: 2, notApplied: 1 });
    expect((await stored(to)).map(({ v }) => v)).toEqual(['live', 'old', 'old']);
  });

  it.each([
    [{ ttl: 5, preserve: ['ttl'] }, /both preserve TTLs/],
    [{ conf, preserve: ['timestamp'] }, /both preserve timestamps/],
    [{ ifNotExists: true, preserve: ['ttl'] }, /cannot preserve times/],
    [{ ifNotExists: true, timestamp: 1n }, /the server sets its own/],
    [{ writtenAfter: 5n, writtenBefore: 5n }, /must be earlier/],
    [{ checkpoint: 'unused', limit: 1 }, /cannot be combined with option "limit"/],
  ])('refuses options that contradict each other %#', async (options, message) => {
    expect((await errorOf(from.copyTo(to, options))).message).toMatch(message);
  });
});

it("chooses rows by their latest write, an element's included, and copies one that has no time", async () => {
  const definition = '(k int PRIMARY KEY, v int, s set<int>)';
  const from = await create(definition);
  for (const k of [1, 2, 3]) await update(from, `TIMESTAMP ${k}00`, 'v = 0', `k = ${k}`);
  await update(from, 'TIMESTAMP 300', 's = s + {1}', 'k = 1');
  await from.save([{ k: 4 }]);
  for (const [options, keys] of [
    [{ writtenAfter: 300n }, [1, 3, 4]],
    [{ writtenBefore: 300n }, [2, 4]],
  ]) {
    const to = await create(definition);
    await from.copyTo(to, options);
    expect((await stored(to)).map(({ k }) => k)).toEqual(keys);
  }
});

describe('other types and keys', () => {
  it('refuses every column that can never be converted, before any row', async () => {
    const from = await create('(k int PRIMARY KEY, a uuid, b list<date>, c text, d timestamp, e int)');
    const to = await create('(k bigint PRIMARY KEY, a int, b set<inet>, c set<text>, d date, e text)');
    const { code, message } = await errorOf(from.copyTo(to));
    expect(code).toBe('INVALID_ARGUMENT');
    expect(message.match(/(?<=Column ")\w/g)).toEqual(['a', 'b', 'c']);
  });

  it('copies text to a blob as its bytes', async () => {
    const [from, to] = [
      await create('(k text PRIMARY KEY, s set<text>)'),
      await create('(k blob PRIMARY KEY, s set<blob>)'),
    ];
    await from.save([{ k: '0xff', s: ['é'] }]);
    await from.copyTo(to);
    expect(await stored(to)).toEqual([{ k: '0x30786666', s: ['0xc3a9'] }]);
  });

  it("warns if the target's key is narrower, where the latest row wins", async () => {
    const from = await create('(k int, c int, l list<int>, PRIMARY KEY (k, c))');
    const to = await create('(k int PRIMARY KEY, c int, l list<int>)');
    for (const c of [1, 2]) await from.save([{ k: 1, c, l: [c] }], { timestamp: BigInt(c * 10) });
    expect((await from.copyTo(to, BOTH)).warnings[0]).toMatch(/lacks "c".*become one/);
    expect(await stored(to)).toEqual([{ k: 1, c: 2, l: [2] }]);
  });
});

it('a dry run finds the rows that would fail, and writes none', async () => {
  const [from, to] = [
    await create('(k int PRIMARY KEY, v text)'),
    await create('(k int PRIMARY KEY, v int)'),
  ];
  await from.save(range(10, (k) => ({ k, v: k === 3 ? 'x' : `${k}` })));
  const failures = [];
  const report = await from.copyTo(to, { dryRun: true, onError: (each) => failures.push(each) });
  expect(outcomes(report)).toEqual({ written: 9, rejected: 1 });
  expect(failures).toMatchObject([{ column: 'v', values: { k: 3, v: 'x' } }]);
  expect(await errorOf(from.copyTo(to, { dryRun: true }))).toMatchObject({
    code: 'SAVE_FAILED',
    failures: [{ column: 'v' }],
  });
  expect(await stored(to)).toEqual([]);
});

it('says what to create if the keyspace replicates to a data centre that the target lacks', async () => {
  const table = await create('(k int PRIMARY KEY)');
  const { cluster } = Table.access(table).source;
  const definition = {
    ...(await readKeyspaceDefinition(cluster.control, space.keyspace)),
    replication: { class: 'org.apache.cassandra.locator.NetworkTopologyStrategy', east: '3' },
  };
  const destination = { cluster, execute: () => expect.unreachable() };
  const { message } = await errorOf(
    createLike(definition, table.name, destination, { keyspace: 'nowhere', name: 't' }),
  );
  expect(message).toMatch(/replicates to east, where .* are dc1\. .*\nCREATE KEYSPACE .*nowhere/);
});

it('refuses a condition that would let static cells overwrite those of the target', async () => {
  const [from, to] = await pair('(k int, c int, s int STATIC, PRIMARY KEY (k, c))');
  expect((await errorOf(from.copyTo(to, { ifNotExists: true }))).message).toMatch(
    /only for each row, and so would overwrite .*"s"/,
  );
});

it('warns of rows that can keep no TTL, and of a column that becomes static', async () => {
  const [from, to] = await pair('(k int, c int, PRIMARY KEY (k, c))');
  expect((await from.copyTo(to, BOTH)).warnings).toEqual([expect.stringContaining('will not expire')]);
  const [plain, shared] = await Promise.all(
    ['', 'STATIC'].map((kind) => create(`(k int, c int, v int ${kind}, PRIMARY KEY (k, c))`)),
  );
  expect((await plain.copyTo(shared)).warnings).toEqual([expect.stringMatching(/"v" is static/)]);
});

it('lets a deletion win that comes after the reading of a row that has no time', async () => {
  const [from, to] = await pair('(k int PRIMARY KEY, v int)');
  await from.save([{ k: 1 }]);
  const { proxy, table } = await space.proxied(from);
  proxy.when(isRead, async (_, forward) => {
    const reply = await forward();
    await to.delete([{ k: 1 }]);
    return reply;
  });
  await table.copyTo(to, { ...BOTH, where: { k: 1 } });
  expect(await stored(to)).toEqual([]);
});
