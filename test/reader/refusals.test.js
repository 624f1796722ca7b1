import { describe, expect, it } from 'vitest';
import { range, useKeyspace } from '../support/database.js';
import { delayReply, isRead, rateLimit } from '../support/proxy.js';
import { replies } from '../support/wire.js';

const space = await useKeyspace();

describe('when a node is overloaded above 20 requests a second', async () => {
  const made = await space.create('(p int, c int, PRIMARY KEY (p, c))');
  await made.save(range(5000, (c) => ({ p: c % 60, c })));
  const isOurs = (request) => isRead(request) && request.cql.includes(`"${made.name}"`);

  it.each([
    ['scan', async (table) => (await table.scan({ pageSize: 100 }).toArray()).length],
    ['count', (table) => table.count({ where: { p: { in: range(60) } } })],
    ['join', async (table) => (await table.join(range(60), { pageSize: 100 }).toArray()).length],
  ])('a %s waits, and asks for no smaller pages or ranges', async (_, read) => {
    const { proxy, table } = await space.proxied(made);
    await read(table);
    const undisturbed = proxy.requests.splice(0).filter(isOurs);
    expect(undisturbed.length).toBeGreaterThan(40);

    proxy.when(isOurs, rateLimit(20, replies.overloaded()));
    expect(await read(table)).toBe(5000);
    const requests = proxy.requests.filter(isOurs);
    expect(new Set(requests.map(({ pageSize }) => pageSize))).toEqual(new Set([undisturbed[0].pageSize]));
    expect(requests.length).toBeLessThan(undisturbed.length * 3);
  });
});

it('counts a partition with more tombstones than one page may pass', async () => {
  const names = range(25, (i) => `n${i}`);
  const table = await space.create(
    `(p int, c int, ${names.map((name) => `${name} int`)}, PRIMARY KEY (p, c))`,
  );
  const nulls = Object.fromEntries(names.map((name) => [name, null]));
  await table.save(range(6000, (c) => ({ p: 1, c, ...nulls })));
  const db = await space.client({ onWarning() {} });
  expect(await db.table(table.name).count()).toBe(6000);
  expect(await db.table(table.name).count({ where: { p: 1 } })).toBe(6000);
  expect((await db.execute(`SELECT count(*) FROM ${table.name}`)).rows).toEqual([{ count: 6000n }]);
});

it('a join keeps as many look-ups in flight after a wide partition as before it', async () => {
  const made = await space.create('(p int, c int, v text, PRIMARY KEY (p, c))');
  const v = 'x'.repeat(200);
  await made.save([
    ...range(10_000, (c) => ({ p: 0, c, v })),
    ...range(3000, (p) => ({ p: p + 1, c: 0, v })),
  ]);
  const { proxy, table } = await space.proxied(made);
  const isLate = (request) => isRead(request) && request.entries[0].values[0]?.readInt32BE() > 1500;
  const inFlight = proxy.inFlight({ statement: `"${made.name}"`, where: isLate });
  proxy.when({ statement: `"${made.name}"`, where: isLate }, delayReply(50));
  expect(await table.join(range(3001)).toArray()).toHaveLength(13_000);
  expect(inFlight.peak).toBeGreaterThan(100);
});
