import { describe, expect, it } from 'vitest';
import { errorOf, range, useKeyspace } from '../support/database.js';

const space = await useKeyspace();
const table = await space.create('(p int, c int, PRIMARY KEY (p, c))');
const counters = await space.create('(id int PRIMARY KEY, n counter)');
await table.save(range(10, (c) => ({ p: 1, c })));
const SELECT = `SELECT c FROM ${table.name} WHERE p = ?`;

describe.each([4, 5])('a damaged page state, on v%i', (protocolVersion) => {
  async function open() {
    const { proxy, db } = await space.proxied(undefined, { protocolVersion, connectionsPerNode: 1 });
    const page = (pageState) => db.execute(SELECT, [1], { pageSize: 3, pageState });
    const handshakes = () => proxy.requests.filter(({ kind }) => kind === 'startup').length;
    return { db, page, handshakes, whole: (await page()).pageState };
  }

  it('fails with its own code wherever it is cut, and the whole one still works', async () => {
    const { page, whole } = await open();
    const damaged = [
      ...range(whole.length - 1, (i) => whole.slice(0, i + 1)),
      `${whole}!`,
      '%%%',
      'A'.repeat(9),
    ];
    for (const state of damaged) expect((await errorOf(page(state))).code, state).toBe('INVALID_PAGE_STATE');
    expect((await page(whole)).rows).toEqual([{ c: 3 }, { c: 4 }, { c: 5 }]);
  });

  it('fails with its own code, or not at all, whichever byte is altered', async () => {
    const { page, whole } = await open();
    const bytes = Buffer.from(whole, 'base64url');
    for (const at of range(bytes.length)) {
      const altered = Buffer.from(bytes.with(at, bytes[at] ^ 1)).toString('base64url');
      const code = await page(altered).then(
        () => 'none',
        (error) => error.code,
      );
      expect(['INVALID_PAGE_STATE', 'none'], altered).toContain(code);
    }
  });

  it('fails alone, even fifty in a row, while other callers add to a counter', async () => {
    const { db, page, handshakes, whole } = await open();
    const add = () => db.execute(`UPDATE ${counters.name} SET n = n + 1 WHERE id = ?`, [protocolVersion]);
    await add();
    const before = handshakes();
    const cut = Buffer.from(whole, 'base64url').subarray(0, 3).toString('base64url');
    const others = range(32, add);
    const errors = range(50, () => errorOf(page(cut)));
    await Promise.all([...others, ...range(32, add)]);

    expect(new Set((await Promise.all(errors)).map(({ code }) => code))).toEqual(
      new Set(['INVALID_PAGE_STATE']),
    );
    expect(handshakes()).toBe(before);
    expect(await space.stored(counters)).toContainEqual({ id: protocolVersion, n: 65 });
  });
});
