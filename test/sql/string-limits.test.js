import { openSql } from 'ringwire/sql';
import { afterAll, expect, it } from 'vitest';

const sql = await openSql();
afterAll(() => sql.close());

it.each([
  ["repeat('ab', 2000000000)", /more than 16777216 characters/],
  ["lpad('a', 2000000000)", /more than 16777216 characters/],
  ["rpad(X'01', 2000000000)", /more than 16777216 characters/],
  ["printf('%999999999s', 'a')", /more than 16777216 characters/],
  ["levenshtein(space(30001), 'a')", /more than 30000 characters/],
  ["get_json_object(repeat('[', 100000), '$')", /nested more than 500 deep/],
  ["'a' RLIKE repeat('(', 5000)", /more than 100 deep/],
])('refuses %s', async (expression, message) => {
  await expect(sql.query(`SELECT ${expression}`)).rejects.toThrow(message);
});

it('answers patterns on which a backtracking engine would not finish', async () => {
  const { rows } = await sql.query(
    "SELECT s RLIKE '(a+)+b', s LIKE '%a_%a_%a_%a_%a_%a_%b' FROM VALUES (repeat('a', 5000)) AS t(s)",
    [],
    { as: 'array' },
  );
  expect(rows).toEqual([[false, false]]);
});
