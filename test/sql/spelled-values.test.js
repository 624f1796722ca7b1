import { expect, it } from 'vitest';
import { errorOf, useKeyspace } from '../support/database.js';
import { useSql } from '../support/sql.js';

const space = await useKeyspace();
const { rows, plan, nameOf } = await useSql(space);

// The 1st, 2nd and 3rd of January 2024. As text, the 3rd comes first.
const DAYS = ['b5ca4000-a838', 'e0340000-a901', '0a9dc000-a9cb'].map(
  (time) => `${time}-11ee-8080-808080808080`,
);
const ID = '5b6962dd-3f90-4c93-8f61-eabfa4a803e2';
const table = await space.create('(id uuid, t timeuuid, day int, ip inet, PRIMARY KEY (id, t))');
await table.save(DAYS.map((t, i) => ({ id: ID, t, day: i + 1, ip: `::${i + 1}` })));
const events = nameOf(table);

it.each([
  [`t > '${DAYS[1]}'`, [3]],
  [`'${DAYS[1].toUpperCase()}' >= t`, [1, 2]],
  [`t BETWEEN '${DAYS[1]}' AND upper('${DAYS[2]}')`, [2, 3]],
  [`t < '${DAYS[1]}' OR day = 3`, [1, 3]],
  [`t > (SELECT t FROM ${events} WHERE day = 2)`, [3]],
  [`EXISTS (SELECT 1 FROM ${events} b WHERE b.day = 2 AND b.t > a.t)`, [1]],
  [`t > (SELECT max_by(t, day) FROM ${events} WHERE day < 3)`, [3]],
  [`t > coalesce(nullif('${DAYS[1]}', 'x'), t)`, [3]],
  [`EXISTS (SELECT 1 FROM (SELECT '${DAYS[1]}' AS x) WHERE t > x)`, [3]],
  [
    `day IN (SELECT day FROM (SELECT day, t FROM ${events} UNION SELECT 9, NULL) WHERE t > '${DAYS[1]}')`,
    [3],
  ],
  [`day IN (SELECT b.day FROM ${events} b FULL JOIN ${events} c USING (t) WHERE t > '${DAYS[1]}')`, [3]],
  [
    `day IN (SELECT day FROM (SELECT *, lag(t) OVER (ORDER BY day) AS was FROM ${events}) WHERE t > was)`,
    [2, 3],
  ],
  [`coalesce(ip, NULL) = '::2'`, [2]],
  [`id = upper('${ID}') AND day = 1`, [1]],
  [`id <=> '${ID.toUpperCase()}' AND t NOT IN ('${DAYS[0].toUpperCase()}', 'x')`, [2, 3]],
  [`id IN (SELECT upper(id) FROM ${events}) AND day = 2`, [2]],
  [`ip IN (SELECT concat('::', id) FROM range(3))`, [1, 2]],
])('compares as a value of its type: %s', async (filter, days) => {
  for (const options of [{}, { pushdown: false, directJoinSetting: 'off' }]) {
    const found = await rows(`SELECT day FROM ${events} a WHERE ${filter} ORDER BY day`, [], options);
    expect(found.flat()).toEqual(days);
  }
});

it('pushes a key in capitals, and a range of time', async () => {
  expect(
    await plan(`SELECT day FROM ${events} WHERE id = '${ID.toUpperCase()}' AND t > '${DAYS[0]}'`),
  ).toContain(`Cassandra Filters: [id = '${ID}', t > '${DAYS[0]}']`);
});

it('compares as text in a union with other strings', async () => {
  const text = `SELECT * FROM (SELECT t FROM ${events} UNION ALL SELECT 'f') WHERE t > '${DAYS[0]}' ORDER BY t`;
  expect((await rows(text)).flat()).toEqual([DAYS[1], 'f']);
});

it('refuses a range on a timeuuid whose bound is other text', async () => {
  for (const bound of ["'2024-01-02'", "concat('2024', '-01-02')"]) {
    expect((await errorOf(rows(`SELECT day FROM ${events} WHERE t > ${bound}`))).message).toContain(
      "'2024-01-02' is no timeuuid",
    );
  }
});

it('refuses a range of time from a timeuuid that was chosen as text', async () => {
  const error = await errorOf(rows(`SELECT day FROM ${events} WHERE t > (SELECT max(t) FROM ${events})`));
  expect(error).toMatchObject({ code: 'SQL_UNSUPPORTED', message: expect.stringContaining('max_by') });
});
