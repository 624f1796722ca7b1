import { describe, expect, it } from 'vitest';
import { outcomes, useKeyspace } from '../support/database.js';

const space = await useKeyspace();
const { db, create, stored } = space;

const definition = (type) =>
  `(p int, c int, s text STATIC, l list<int> STATIC, v ${type}, PRIMARY KEY (p, c))`;
const source = await create(definition('text'));
// Too long for a secondary index, and no number.
const BAD = 'x'.repeat(70_000);
await source.save([
  { p: 1, c: 1, s: 'one', l: [1], v: BAD },
  { p: 1, c: 2, v: '2' },
  { p: 2, c: 1, s: 'two', l: [2], v: BAD },
]);

describe.each([[[]], [['ttl', 'timestamp']]])(
  'with preserve: %j, static cells outlive a first row',
  (preserve) => {
    async function expectStatics(target, v) {
      const failures = [];
      const report = await source.copyTo(target, {
        preserve,
        onError: ({ values }) => failures.push(values),
      });
      expect(outcomes(report)).toEqual({ written: 1, rejected: 2 });
      expect(failures.map(({ p, c }) => [p, c]).sort()).toEqual([
        [1, 1],
        [2, 1],
      ]);
      expect(await stored(target)).toEqual([
        { p: 1, c: 2, s: 'one', l: [1], v },
        { p: 2, c: null, s: 'two', l: [2], v: null },
      ]);
      const times = await Promise.all(
        [source, target].map((table) => stored(table, 'DISTINCT p, writetime(s)')),
      );
      if (preserve.length > 0) expect(times[1]).toEqual(times[0]);
    }

    it('that cannot be converted', async () => expectStatics(await create(definition('int')), 2));

    it('that the server refuses', async () => {
      const target = await create(definition('text'));
      await db.execute(`CREATE INDEX ON ${target.name} (v) USING 'legacy_local_table'`);
      await expectStatics(target, '2');
    });
  },
);

it('adds a static counter once if the first row is rejected', async () => {
  const counters = (type) => create(`(p int, c ${type}, s counter STATIC, n counter, PRIMARY KEY (p, c))`);
  const [from, to] = [await counters('int'), await counters('tinyint')];
  await from.save([
    { p: 1, c: -1000, s: 5, n: 1 },
    { p: 1, c: 1, n: 2 },
    { p: 1, c: 2, n: 3 },
  ]);
  const report = await from.copyTo(to, { counters: 'add', onError: () => undefined });
  expect(outcomes(report)).toEqual({ written: 2, rejected: 1 });
  expect(await stored(to)).toEqual([
    { p: 1, c: 1, s: 5, n: 2 },
    { p: 1, c: 2, s: 5, n: 3 },
  ]);
});

it('reports a static cell that does not fit with its row, and copies the other rows', async () => {
  const target = await create('(p int, c int, s int STATIC, PRIMARY KEY (p, c))');
  const columns = [];
  const onError = ({ column }) => columns.push(column);
  const report = await source.copyTo(target, { columns: ['p', 'c', 's'], onError });
  expect([outcomes(report), columns]).toEqual([{ written: 1, rejected: 2 }, ['s', 's']]);
  expect(await stored(target)).toEqual([{ p: 1, c: 2, s: null }]);
});
