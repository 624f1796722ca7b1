// Rows take their place among other writes when they are taken, not when they are sent.
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { range, useKeyspace } from '../support/database.js';
import { runProgram } from '../support/program.js';
import { after, isWrite } from '../support/proxy.js';
import { replies } from '../support/wire.js';

const space = await useKeyspace();
const SHAPE = '(p int, c int, v int, items list<int>, PRIMARY KEY (p, c))';
const stampOf = ({ values }) => values.at(-1).readBigInt64BE();

describe('in a table with a list column', () => {
  it.each([
    ['no list', undefined],
    ['an empty list', []],
    ['a list', [1, 2]],
  ])('a row with %s loses to a later DELETE, though it is sent and repeated after that', async (_, items) => {
    const { proxy, db, table } = await space.proxied(await space.create(SHAPE));
    const writer = await table.writer();
    let deleting;
    const timeOut = after(replies.writeTimeout());
    proxy.when(
      { statement: /^INSERT/, where: isWrite },
      (...args) => deleting.then(() => timeOut(...args)),
      2,
    );
    await writer.write({ p: 1, c: 1, v: 1, items });
    await (deleting = db.execute(`DELETE FROM ${table.name} WHERE p = 1`));
    expect(await writer.close()).toMatchObject({ written: 1, retries: 2 });
    expect(await space.stored(table)).toEqual([]);
  });

  it('only a repeat of a list has another timestamp, one microsecond later', async () => {
    const { proxy, table } = await space.proxied(await space.create(SHAPE));
    proxy.when(isWrite, replies.unavailable, 1);
    proxy.when(isWrite, after(replies.writeTimeout()), 1);
    await table.save([
      { p: 1, c: 1, items: [] },
      { p: 1, c: 2, items: [7] },
    ]);
    const stamps = proxy.writes.map(({ entries }) => entries.map(stampOf));
    const [plain, list] = stamps[0];
    expect(stamps).toEqual([
      [plain, list],
      [plain, list],
      [plain, list + 1n],
    ]);
    expect(await space.stored(table, 'items')).toEqual([{ items: [7] }, { items: null }]);
  });

  it.each([{ rows: 1 }, { rows: 3 }, { rows: 1, open: 1 }])(
    'a repeated list does not overtake the rows after it, with batches of %o',
    async (batch) => {
      const { proxy, table } = await space.proxied(await space.create(SHAPE));
      proxy.when({ statement: /^INSERT/, where: isWrite }, after(replies.writeTimeout()), 4);
      // A clock that has been set back gives rows consecutive timestamps, with no room between them.
      await runProgram(
        `import { connect } from 'ringwire';
        const db = await connect('cassandra://${proxy.connectOptions.contactPoints[0]}/${space.keyspace}', { onWarning() {} });
        const writer = await db.table('${table.name}').writer({ batch: ${JSON.stringify(batch)}, concurrency: 1 });
        const { now } = Date;
        Date.now = () => now() + 60_000;
        await new Promise((resolve) => setTimeout(resolve, 5));
        await db.execute('DELETE FROM ${table.name} WHERE p = 9');
        Date.now = now;
        await new Promise((resolve) => setTimeout(resolve, 5));
        for (const [p, n] of [[1, 9], [1, 8], [2, 0], [1, 7]]) writer.write({ p, c: 0, v: n, items: [n] });
        console.log(JSON.stringify(await writer.close()));
        await db.close();`,
      );
      expect(await space.stored(table, 'p, v, items')).toEqual([
        { p: 1, v: 7, items: [7] },
        { p: 2, v: 0, items: [0] },
      ]);
    },
  );

  it('rows without a list do not wait for each other', async () => {
    const { proxy, table } = await space.proxied(await space.create(SHAPE));
    const inFlight = proxy.inFlight(isWrite);
    proxy.when(isWrite, (_, forward) => sleep(50).then(forward));
    await table.save(
      range(4, (c) => ({ p: 1, c })),
      { batch: { rows: 1 } },
    );
    expect(inFlight.peak).toBeGreaterThan(1);
  });
});

it.each([
  ['a save', 'table.save([{ p: 1, c: 1 }])'],
  ['a statement', 'db.execute(`INSERT INTO ${table.name} (p, c) VALUES (1, 1)`)'],
])('warns once if %s is stamped ahead of a clock that was set back', async (_, write) => {
  const { name } = await space.create(SHAPE);
  const warnings = await runProgram(
    `import { connect } from 'ringwire';
    const warnings = [];
    const db = await connect('${space.url}/${space.keyspace}', { onWarning: (text) => warnings.push(text) });
    const table = db.table('${name}');
    const { now } = Date;
    for (const step of [0, 3_600_000, 0, 0]) {
      Date.now = () => now() + step;
      await new Promise((resolve) => setTimeout(resolve, 5));
      await ${write};
    }
    console.log(JSON.stringify(warnings));
    await db.close();`,
  );
  expect(warnings).toEqual([
    expect.stringMatching(/^Write timestamps are 3[56]\d\d s ahead of the system clock/),
  ]);
});
