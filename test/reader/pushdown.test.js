import { EMPTY } from 'ringwire';
import { describe, expect, it } from 'vitest';
import { errorOf, range, useKeyspace } from '../support/database.js';

const space = await useKeyspace();
const { db } = space;
const table =
  await space.create(`(pk1 int, pk2 int, c1 int, c2 int, c3 int, i1 int, r1 int, r2 int, s1 int, st text, folded text,
  tags set<int>, took duration, PRIMARY KEY ((pk1, pk2), c1, c2, c3))`);
await db.execute(`CREATE INDEX ON ${table.name} (i1)`);
for (const column of ['s1', 'st']) await db.execute(`CREATE INDEX ON ${table.name} (${column}) USING 'sai'`);
await db.execute(
  `CREATE INDEX ON ${table.name} (folded) USING 'sai' WITH OPTIONS = {'case_sensitive': 'false'}`,
);

const IN = { in: [1, 2] };
const LT = { lt: 1 };
const summary = (filters) => filters.map(({ column, op }) => `${column} ${op}`).join(', ');

it.each([
  [{ pk1: 1, pk2: 1 }, 'pk1 eq, pk2 eq', ''],
  [{ pk1: IN, pk2: 1 }, 'pk1 in, pk2 eq', ''],
  [{ pk2: IN, pk1: IN }, 'pk1 in, pk2 in', ''],
  [{ pk1: 1 }, '', 'pk1 eq'],
  [{ pk1: 1, pk2: LT }, '', 'pk1 eq, pk2 lt'],
  [{ c1: 1, c3: 1 }, 'c1 eq', 'c3 eq'],
  [{ c2: 1 }, '', 'c2 eq'],
  [{ c1: 1, c2: LT, c3: 1 }, 'c1 eq, c2 lt', 'c3 eq'],
  [{ c1: LT, c2: LT }, 'c1 lt', 'c2 lt'],
  [{ c1: { lt: 5, gt: 1 } }, 'c1 gt, c1 lt', ''],
  [{ c1: { gt: 1, gte: 2 } }, 'c1 gt', 'c1 gte'],
  [{ c1: { in: [1], eq: 1 } }, 'c1 eq', 'c1 in'],
  [{ c1: 1, c2: IN, c3: 1 }, 'c1 eq, c2 in, c3 eq', ''],
  [{ c1: IN, c2: IN, c3: IN }, 'c1 in, c2 in, c3 in', ''],
  [{ c1: { in: range(100) }, c2: { in: range(100) } }, 'c1 in', 'c2 in'],
  [{ i1: 1 }, 'i1 eq', ''],
  [{ i1: LT }, '', 'i1 lt'],
  [{ i1: IN }, '', 'i1 in'],
  [{ r1: 1, r2: 1 }, '', 'r1 eq, r2 eq'],
  [{ r1: 1, r2: 1, i1: 1 }, 'i1 eq, r1 eq, r2 eq', ''],
  [{ pk1: 1, i1: 1 }, 'i1 eq', 'pk1 eq'],
  [{ pk1: IN, pk2: 1, i1: 1 }, 'pk1 in, pk2 eq', 'i1 eq'],
  [{ s1: { gte: 0, lt: 9 }, st: 'a' }, 's1 gte, s1 lt, st eq', ''],
  [{ st: { gt: 'a' } }, '', 'st gt'],
  [{ c1: { in: [1, EMPTY] } }, '', 'c1 in'],
  [{ st: '' }, '', 'st eq'],
  [{ folded: 'a' }, '', 'folded eq'],
  [{ c1: { ne: 1 }, r1: null, tags: { contains: 1 } }, '', 'c1 ne, r1 isNull, tags contains'],
])('divides %j, and the server takes the query', async (where, pushed, local) => {
  const plan = await table.scan({ where }).explain();
  expect([summary(plan.pushed), summary(plan.local)]).toEqual([pushed, local]);
  expect(await table.scan({ where }).toArray()).toEqual([]);
});

it('pushes a range on one column of the partition key through its index', async () => {
  const keyed = await space.create('(a int, b int, PRIMARY KEY ((a, b)))');
  await db.execute(`CREATE INDEX ON ${keyed.name} (a) USING 'sai'`);
  await keyed.save(range(6, (a) => [a, 0]));
  const scan = keyed.scan({ where: { a: { gt: 3 } } });
  expect(summary((await scan.explain()).pushed)).toBe('a gt');
  expect((await scan.toArray()).map(({ a }) => a).sort()).toEqual([4, 5]);
});

describe('explain', () => {
  it('shows the CQL with only the needed columns, what was pushed and what was not, and why', async () => {
    expect(
      await table
        .scan({ select: ['r2'], where: { pk1: { in: [1, 2, 2] }, pk2: 5, c2: { gt: 3 } } })
        .explain(),
    ).toEqual({
      cql: `SELECT "r2", "c2" FROM "${space.keyspace}"."${table.name}" WHERE "pk1" = ? AND "pk2" = ?`,
      strategy: 'lookups',
      queries: 2,
      pushed: [
        { column: 'pk1', op: 'in', filter: 'pk1 IN [ 1, 2 ]', reason: 'partition key' },
        { column: 'pk2', op: 'eq', filter: 'pk2 = 5', reason: 'partition key' },
      ],
      local: [
        {
          column: 'c2',
          op: 'gt',
          filter: 'c2 > 3',
          reason: 'the clustering column "c1" before it has no pushed = or IN',
        },
      ],
    });
  });

  it('pushes limits only when no filter is left over, and nothing when told not to', async () => {
    const limits = { limit: 5, perPartitionLimit: 2 };
    expect((await table.scan({ ...limits, where: { c1: 1 } }).explain()).cql).toMatch(
      /PER PARTITION LIMIT 2 LIMIT 5 ALLOW FILTERING$/,
    );
    expect((await table.scan({ ...limits, where: { r1: 1 } }).explain()).cql).not.toMatch('LIMIT');
    expect(await table.scan({ where: { pk1: 1, pk2: 1 }, pushdown: false }).explain()).toMatchObject({
      strategy: 'scan',
      pushed: [],
    });
    expect(await table.scan({ where: { r1: { in: [] } } }).explain()).toMatchObject({
      strategy: 'none',
      queries: 0,
    });
  });
});

it.each([
  [{ where: { r3: 1 } }, 'NO_SUCH_COLUMN', /no column "r3". Did you mean .*"r1"/],
  [{ select: ['tag'] }, 'NO_SUCH_COLUMN', /Did you mean "tags"/],
  [{ where: { r1: 'abc' } }, 'INVALID_VALUE', /Column "r1" \(int\): 'abc' is not an integer/],
  [{ where: { r1: { in: [1, 2.5] } } }, 'INVALID_VALUE', /2.5 is not an integer/],
  [{ where: { r1: { in: [null] } } }, 'INVALID_VALUE', /null cannot be used with "in"/],
  [{ where: { st: { in: 'abc' } } }, 'INVALID_VALUE', /is not an array/],
  [{ where: { r1: { gt: null } } }, 'INVALID_VALUE', /null cannot be used/],
  [{ where: { r1: undefined } }, 'INVALID_ARGUMENT', /is undefined/],
  [{ where: { r1: { gt: undefined } } }, 'INVALID_ARGUMENT', /is undefined/],
  [{ where: { r1: {} } }, 'INVALID_ARGUMENT', /has no operator/],
  [{ where: { r1: { $gt: 1 } } }, 'INVALID_ARGUMENT', /Did you mean "gt"/],
  [{ where: { r1: { contains: 1 } } }, 'INVALID_ARGUMENT', /Cannot use "contains"/],
  [{ where: { took: { gt: '1h' } } }, 'INVALID_ARGUMENT', /Cannot use "gt"/],
  [{ select: [{ ttl: 'c1', as: 'x' }] }, 'INVALID_ARGUMENT', /has no ttl/],
  [{ select: ['r1', { ttl: 'r1', as: 'r1' }] }, 'INVALID_ARGUMENT', /both be read as "r1"/],
])('refuses %o before anything is read', async (options, code, message) => {
  const { proxy, table: viaProxy } = await space.proxied(table);
  expect(await errorOf(viaProxy.scan(options).toArray())).toMatchObject({
    code,
    message: expect.stringMatching(message),
  });
  expect(proxy.reads).toEqual([]);
});

it('keeps clustering conditions away from the static rows that an index on the partition key finds', async () => {
  const mixed = await space.create('(a int, b int, c int, s int STATIC, PRIMARY KEY ((a, b), c))');
  await db.execute(`CREATE INDEX ON ${mixed.name} (b)`);
  await db.execute(`CREATE INDEX ON ${mixed.name} (c) USING 'sai'`);
  await mixed.save([...range(3, (c) => ({ a: 1, b: 1, c, s: 1 })), { a: 2, b: 1, s: 2 }]);
  const where = { b: 1, c: { gte: 1 } };
  expect((await mixed.scan({ where }).explain()).local.map(({ filter }) => filter)).toEqual(['b = 1']);
  await expect.poll(() => mixed.count({ where }), { timeout: 30_000 }).toBe(2);
});
