import { expect, it } from 'vitest';
import { errorOf, range, useKeyspace } from '../support/database.js';
import { isRead, isWrite } from '../support/proxy.js';

const space = await useKeyspace();
const SHAPE = '(p int, c int, PRIMARY KEY (p, c))';

it('a statement that would queue behind a save gets a connection that the save leaves alone', async () => {
  const { proxy, db, table } = await space.proxied(await space.create(SHAPE));
  let release;
  const released = new Promise((resolve) => (release = resolve));
  const links = { writes: new Set(), lastRead: undefined };
  proxy.when(isWrite, (_, forward, link) => links.writes.add(link) && released.then(forward));
  proxy.when(isRead, (_, forward, link) => (links.lastRead = link) && forward());
  const read = () => db.execute(`SELECT * FROM ${table.name} WHERE p = 0`);
  const pool = () => db.metrics().nodes[0].connections;
  await read();
  expect(pool()).toBe(1);

  const saving = table.save(
    range(50, (p) => ({ p, c: 0 })),
    { concurrency: 8, batch: { rows: 1 } },
  );
  await expect.poll(() => proxy.writes.length).toBe(8);
  await read();
  await expect.poll(pool).toBe(2);
  await read();
  release();
  await saving;
  expect(links.writes.size).toBe(1);
  expect(links.writes.has(links.lastRead)).toBe(false);
});

it("a row's getter cannot write to the writer that is reading it", async () => {
  const table = await space.create(SHAPE);
  const writer = await table.writer();
  writer.write({ p: 1, c: 1 });
  writer.write({
    p: 2,
    get c() {
      writer.write({ p: 3, c: 3 });
      return 2;
    },
  });
  expect((await errorOf(writer.close())).message).toMatch(/Row 1.*cannot write to the same writer/);
  expect(await space.stored(table)).toEqual([{ p: 1, c: 1 }]);
});
