import { describe, expect, it } from 'vitest';
import { errorOf, range, stableValue, simple, toArray, useKeyspace } from '../support/database.js';
import { runProgram } from '../support/program.js';
import { HANG_UP, isRead, SILENCE } from '../support/proxy.js';
import { bytes, int, replies, short, string } from '../support/wire.js';

const space = await useKeyspace();
const ring = await useKeyspace('threeNodes', simple(2));
const ROWS = range(2000, (n) => ({ p: n % 200, n, odd: n % 2 === 1 }));
const [table, spread] = await Promise.all(
  [space, ring].map(async ({ create }) => {
    const made = await create('(p int, n int, odd boolean, PRIMARY KEY (p, n))');
    await made.save(ROWS, { consistency: 'ALL' });
    return made;
  }),
);
const byN = (rows) => rows.toSorted((a, b) => a.n - b.n);
const tokenOf = (request, i) => request.entries[0].values[i].readBigInt64BE();

describe('a scan', () => {
  it('gives every row once, as rows, pages or an array, and may be repeated', async () => {
    const scan = spread.scan({ pageSize: 30 });
    const pages = await toArray(scan.pages());
    expect(pages.filter(({ length }) => length < 1 || length > 30)).toEqual([]);
    for (const rows of [pages.flat(), await toArray(scan), await scan.toArray()]) {
      expect(byN(rows)).toEqual(ROWS);
    }
  });

  it('takes its filter as it is at the call, even from an iterator', async () => {
    const where = { p: { in: new Set([1, 2]).values() } };
    const scan = table.scan({ where });
    where.p = 3;
    expect(await scan.toArray()).toHaveLength(20);
    expect(await scan.toArray()).toHaveLength(20);
  });

  it.each([4, 5])(
    'keeps its columns when one is added on the way, and fails when one is dropped, on v%i',
    async (protocolVersion) => {
      const { name } = await space.create('(p int, n int, z text, PRIMARY KEY (p, n))');
      const changing = (await space.client({ protocolVersion })).table(name);
      const rows = range(20, (n) => ({ p: 0, n, z: `z${n}` }));
      await changing.save(rows);
      async function readDuring(change) {
        const found = [];
        for await (const row of changing.scan({ where: { p: 0 }, pageSize: 1, concurrency: 1 })) {
          if (found.push(row) === 1) await space.db.execute(`ALTER TABLE ${name} ${change}`);
        }
        return found;
      }
      expect(await readDuring('ADD a int')).toEqual(rows);
      expect((await errorOf(readDuring('DROP a'))).code).toBe('SCHEMA_CHANGED');
    },
  );

  it('asks only replicas, and all nodes', async () => {
    const { proxy, table: viaProxy } = await ring.proxied(spread);
    await viaProxy.scan().toArray();
    const splits = await spread.splits();
    const owners = (token) =>
      splits.find(({ ranges }) =>
        ranges.some(({ start, end }) => BigInt(start) < token && token <= BigInt(end)),
      ).replicas;
    const wentToReplica = (read) => {
      // A range excludes its start and includes its end.
      const firstAndLast = [tokenOf(read, 0) + 1n, tokenOf(read, 1)];
      return firstAndLast.every((token) => owners(token).includes(read.node));
    };
    expect(proxy.reads.filter((read) => !wentToReplica(read))).toEqual([]);
    expect(new Set(proxy.reads.map(({ node }) => node)).size).toBe(3);
    expect(splits.map(({ replicas }) => replicas.length)).toEqual(splits.map(() => 2));
  });

  it('reads views and static-only partitions', async () => {
    const base = await space.create('(p int, c int, v text, PRIMARY KEY (p, c))');
    await space.db.execute(
      `CREATE MATERIALIZED VIEW by_v AS SELECT * FROM ${base.name} WHERE v IS NOT NULL AND p IS NOT NULL AND c IS NOT NULL PRIMARY KEY (v, p, c)`,
    );
    await base.save([
      [1, 2, 'a'],
      [3, 4, 'b'],
    ]);
    await expect
      .poll(
        () =>
          space.db
            .table('by_v')
            .scan({ where: { c: { gt: 2 } } })
            .toArray(),
        { timeout: 20_000 },
      )
      .toEqual([{ v: 'b', p: 3, c: 4 }]);

    const statics = await space.create('(p int, c int, s text STATIC, PRIMARY KEY (p, c))');
    await statics.save([{ p: 1, s: 'alone' }]);
    expect(await statics.scan().toArray()).toEqual([{ p: 1, c: null, s: 'alone' }]);
    expect(await statics.count()).toBe(1);
  });

  it('honours limit and perPartitionLimit, with and without a local filter', async () => {
    for (const where of [{}, { n: { ne: -1 } }]) {
      expect(await table.scan({ where, limit: 37, pageSize: 5 }).toArray()).toHaveLength(37);
      expect(await table.scan({ where, limit: 0 }).toArray()).toEqual([]);
      expect(byN(await table.scan({ where, perPartitionLimit: 2, pageSize: 7 }).toArray())).toEqual(
        ROWS.slice(0, 400),
      );
    }
  });

  it('reads ttl and writetime under an alias, and select under its own spelling', async () => {
    const timed = await space.create('(id int PRIMARY KEY, last_seen text, tags set<int>)');
    await timed.save([[1, 'x', [1, 2]]], { ttl: 1000, timestamp: 5n });
    const select = [
      'lastSeen',
      { ttl: 'lastSeen', as: 'left' },
      { writetime: 'last_seen', as: 'at' },
      { writetime: 'tags', as: 'each' },
    ];
    expect(await timed.scan({ select }).toArray()).toEqual([
      { lastSeen: 'x', left: expect.closeTo(1000, -2), at: 5n, each: [5n, 5n] },
    ]);
  });

  it('filters on collections, user types and decimals as Cassandra compares them', async () => {
    await space.db.execute('CREATE TYPE pair (a int, b int)');
    const rich = await space.create(
      '(id int PRIMARY KEY, m map<text, int>, l list<text>, u pair, d decimal)',
    );
    await rich.save([
      { id: 1, m: { b: 2, a: 1 }, l: ['x'], u: { a: 1 }, d: '1.50' },
      { id: 2, m: { c: 1 }, u: { a: 1, b: 2 }, d: '15' },
    ]);
    const ids = async (where) => (await rich.scan({ where }).toArray()).map(({ id }) => id).sort();
    for (const where of [
      { m: { a: 1, b: 2 } },
      { m: { containsKey: 'a' } },
      { m: { contains: 2 } },
      { l: { contains: 'x' } },
      { u: { a: 1 } },
      { d: 1.5 },
    ]) {
      expect(await ids(where), JSON.stringify(where)).toEqual([1]);
    }
  });

  it('turns a long IN into look-ups, and finds nothing under a key that cannot exist', async () => {
    const { proxy, table: viaProxy } = await ring.proxied(spread);
    expect(byN(await viaProxy.scan({ where: { p: { in: range(3000) }, n: { lt: 200 } } }).toArray())).toEqual(
      ROWS.slice(0, 200),
    );
    expect(proxy.reads).toHaveLength(3000);
    expect(
      await (
        await space.create('(k text PRIMARY KEY)')
      )
        .scan({ where: { k: { in: ['', 'k'.repeat(70_000)] } } })
        .toArray(),
    ).toEqual([]);
  });

  it('never exceeds its rate', async () => {
    for (const rate of [{ rowsPerSecond: 2000 }, { megabytesPerSecond: 0.04 }]) {
      const start = performance.now();
      expect(await table.scan({ rate }).toArray()).toHaveLength(2000);
      expect(performance.now() - start).toBeGreaterThan(900);
    }
  });

  it.each([[[]], [['0', '1']]])(
    'is complete in a bounded number of ranges with the size estimates %j',
    async (edges) => {
      const { proxy, table: viaProxy } = await space.proxied(table);
      const columns = [
        ['range_start', 13],
        ['range_end', 13],
        ['mean_partition_size', 2],
        ['partitions_count', 2],
      ];
      const cells =
        edges.length > 0
          ? [
              ...edges.map((edge) => Buffer.from(edge)),
              ...[1 << 20, 1].map((n) => Buffer.concat([int(0), int(n)])),
            ]
          : [];
      const header = [
        int(2),
        int(1),
        int(4),
        string('system'),
        string('size_estimates'),
        ...columns.flatMap(([name, type]) => [string(name), short(type)]),
      ];
      proxy.when(
        ({ cql }) => cql.includes('size_estimates'),
        () => ({ opcode: 8, body: Buffer.concat([...header, int(cells.length / 4), ...cells.map(bytes)]) }),
      );
      expect((await viaProxy.scan().explain()).queries).toBe(16);
      expect(byN(await viaProxy.scan().toArray())).toEqual(ROWS);
    },
  );
});

describe('reading ahead', () => {
  it('goes only a few of 100 pages past a consumer that waits, and no further once it has left', async () => {
    const { proxy, table: viaProxy } = await space.proxied(table);
    const rows = viaProxy.scan({ pageSize: 20 })[Symbol.asyncIterator]();
    await rows.next();
    const asked = await stableValue(() => proxy.reads.length);
    expect(asked).toBeLessThanOrEqual(9);
    await rows.return();
    expect(await stableValue(() => proxy.reads.length)).toBe(asked);
  });

  it('is bounded in bytes when rows are large', async () => {
    const large = await space.create('(id int PRIMARY KEY, data blob)');
    await large.save(range(400, (id) => [id, Buffer.alloc(100_000)]));
    const { proxy, table: viaProxy } = await space.proxied(large);
    let received = 0;
    proxy.when(isRead, async (_, forward) => {
      const reply = await forward();
      received += reply.body.length;
      return reply;
    });
    let consumed = 0;
    for await (const { data } of viaProxy.scan({ bufferBytes: 2 << 20, concurrency: 32 })) {
      consumed += data.length;
      if (consumed % 10_000_000 === 100_000) {
        expect((await stableValue(() => received)) - consumed).toBeLessThan(4 << 20);
      }
    }
    expect(consumed).toBe(40_000_000);
  });

  it('stops on an abort, also while it waits for the server', async () => {
    const { proxy, table: viaProxy } = await space.proxied(table);
    const controller = new AbortController();
    const rows = viaProxy.scan({ signal: controller.signal })[Symbol.asyncIterator]();
    await rows.next();
    controller.abort();
    expect((await errorOf(rows.next())).code).toBe('ABORTED');

    proxy.when(isRead, () => SILENCE);
    for (const read of [
      (signal) => viaProxy.scan({ signal }).toArray(),
      (signal) => viaProxy.count({ signal }),
      (signal) => viaProxy.join([1], { signal }).toArray(),
    ]) {
      expect((await errorOf(read(AbortSignal.timeout(100)))).code).toBe('ABORTED');
    }
    proxy.hangUp();
  });

  it('lets another process read a split, stop early and exit', async () => {
    const splits = await spread.splits({ count: 5 });
    const found = await runProgram(`
      import { connect } from 'ringwire';
      const db = await connect('${ring.url}');
      const table = db.table('${ring.keyspace}.${spread.name}');
      for await (const row of table.scan({ pageSize: 1, rate: { rowsPerSecond: 50 } })) break;
      const parts = ${JSON.stringify(splits)}.map((split) => table.scan({ split }).toArray());
      console.log(JSON.stringify((await Promise.all(parts)).flat()));
      await db.close();`);
    expect(byN(found)).toEqual(ROWS);
  });
});

describe('a page that fails', () => {
  const laterPage = (request) => isRead(request) && request.pagingState;

  it.each([
    ['a timeout', replies.readTimeout, 5],
    ['a lost connection', () => HANG_UP, 10],
  ])('with %s is asked of another replica from the same position', async (_, fault, pageSize) => {
    const { proxy, table: viaProxy } = await ring.proxied(spread);
    proxy.when(laterPage, fault, 1);
    expect(byN(await viaProxy.scan({ pageSize: 10, concurrency: 1 }).toArray())).toEqual(ROWS);
    const [failed, again] = proxy.reads.filter(laterPage);
    expect(again).toMatchObject({ pagingState: failed.pagingState, entries: failed.entries, pageSize });
    expect(again.node).not.toBe(failed.node);
  });

  it('for good ends the scan with an error, and the splits that were not finished make up the rest', async () => {
    const { proxy, table: viaProxy } = await space.proxied(table);
    const splits = await table.splits({ count: 4 });
    proxy.when(
      (request) => laterPage(request) && tokenOf(request, 1) === BigInt(splits[1].ranges[0].end),
      replies.readTimeout,
    );
    const read = (split) => viaProxy.scan({ split, pageSize: 10, retries: 2 }).toArray();
    const results = await Promise.allSettled(splits.map(read));
    expect(results.map(({ reason }) => reason?.code)).toEqual([
      undefined,
      'READ_TIMEOUT',
      undefined,
      undefined,
    ]);
    proxy.clearRules();
    expect(byN([...results.flatMap(({ value }) => value ?? []), ...(await read(splits[1]))])).toEqual(ROWS);
  });
});

describe('count', () => {
  it('lets no row travel, unless a local filter needs its column', async () => {
    const { proxy, table: viaProxy } = await ring.proxied(spread);
    const selected = () => [
      ...new Set(
        proxy.requests
          .splice(0)
          .filter(isRead)
          .map(({ cql }) => /SELECT (.*) FROM/.exec(cql)[1]),
      ),
    ];
    expect(await viaProxy.count()).toBe(2000);
    expect(await viaProxy.count({ where: { n: { lt: 50 } } })).toBe(50);
    expect(await viaProxy.count({ where: { p: { in: [1, 2] } } })).toBe(20);
    expect(selected()).toEqual(['count(*)']);
    expect(await viaProxy.count({ where: { odd: true } })).toBe(1000);
    expect(selected()).toEqual(['"odd"']);
  });

  it('cuts a range that times out', async () => {
    const { proxy, table: viaProxy } = await space.proxied(table);
    proxy.when(
      (request) => isRead(request) && tokenOf(request, 1) - tokenOf(request, 0) > 2n ** 58n,
      replies.readTimeout,
    );
    expect(await viaProxy.count()).toBe(2000);
    expect(proxy.reads).toHaveLength(16 + 32 + 64);
  });

  it('pages through a partition that is too large to count at once, and fails soon if nothing answers', async () => {
    const { proxy, table: viaProxy } = await space.proxied(table);
    proxy.when((request) => isRead(request) && request.cql.includes('count(*)'), replies.readTimeout);
    expect(await viaProxy.count({ where: { p: 7 } })).toBe(10);
    proxy.when(isRead, replies.readTimeout);
    expect((await errorOf(viaProxy.count({ retries: 1 }))).code).toBe('READ_TIMEOUT');
    expect(proxy.reads.length).toBeLessThan(300);
  });
});
