import fc from 'fast-check';
import { openSql } from 'ringwire/sql';
import { afterAll, expect, it } from 'vitest';
import { errorOf } from '../support/database.js';

const sql = await openSql();
afterAll(() => sql.close());
const value = async (text, params) => (await sql.query(text, params, { as: 'array' })).rows[0][0];

it('points at the place of an error in the text as it was written', async () => {
  const error = await errorOf(sql.query("SELECT 'é' AS a,\n\t  FROM range(1)"));
  expect(error).toMatchObject({ code: 'SQL_SYNTAX', line: 2, column: 4 });
  expect(error.message).toBe(
    'Line 2, column 4: Expected an expression, but found FROM.\n  \t  FROM range(1)\n  \t  ^^^^',
  );
  expect(error.stack.match(/Line 2/g)).toHaveLength(1);
});

it.each([
  ["SELECT 'open", 'SQL_SYNTAX', 8, /quote is not closed/],
  ['SELECT 1 /* open', 'SQL_SYNTAX', 10, /comment is not closed/],
  ['SELECT 1 1', 'SQL_SYNTAX', 10, /end of the statement/],
  ['SELECT 1; SELECT 2', 'SQL_SYNTAX', 11, /end of the statement/],
  ['SELECT größe', 'SQL_SYNTAX', 10, /backquotes/],
  ['SELECT idd FROM range(1)', 'SQL_INVALID', 8, /no column "idd". Did you mean "id"/],
  ['SELECT id FROM range(1) a, range(1) b', 'SQL_INVALID', 8, /ambiguous.*a.id or b.id/],
  ['SELECT id FROM range(1) WHERE count(*) > 1', 'SQL_INVALID', 31, /cannot stand in WHERE/],
  ['SELECT id, count(*) FROM range(1)', 'SQL_INVALID', 8, /"id" is neither in GROUP BY/],
  ["SELECT read_text('x')", 'SQL_UNSUPPORTED', 8, /function read_text\(\) is not supported/],
  ["SELECT * FROM read_csv('x')", 'SQL_UNSUPPORTED', 15, /function read_csv\(\)/],
  [
    'SELECT * FROM range(1) PIVOT (count(*) FOR id IN (1 + 1))',
    'SQL_UNSUPPORTED',
    51,
    /PIVOT without a name/,
  ],
  ['SELECT transform(array(1), x -> rand())', 'SQL_UNSUPPORTED', 33, /rand\(\) in this place/],
  ["SELECT from_json('{}', 'a INT b')", 'SQL_SYNTAX', 8, /In the schema: Expected the end/],
])('refuses %s', async (text, code, column, message) => {
  expect(await errorOf(sql.query(text))).toMatchObject({
    code,
    column,
    message: expect.stringMatching(message),
  });
});

it.each([
  ['nesting', `SELECT ${'('.repeat(100_000)}1${')'.repeat(100_000)}`],
  ['a chain', `SELECT 1${' = 1'.repeat(100_000)}`],
  [
    'subqueries in each other',
    `SELECT ${'(SELECT max(id) FROM range(2) WHERE id = '.repeat(20)}1${')'.repeat(20)}`,
  ],
  [
    'common tables in a row',
    `WITH t0 AS (SELECT 1 a), ${Array.from({ length: 600 }, (_, i) => `t${i + 1} AS (SELECT a + 1 a FROM t${i})`)} SELECT * FROM t600`,
  ],
  ['a list of tables', `SELECT 1 FROM range(1)${', range(1)'.repeat(1000)}`],
  ['a rollup', `SELECT 1 FROM range(1) GROUP BY ROLLUP(id${', id'.repeat(50_000)})`],
  ['a subject that multiplies', `SELECT ${'('.repeat(40)}true${' BETWEEN true AND true)'.repeat(40)}`],
  [
    'common tables that multiply',
    `WITH t0 AS (SELECT 1), ${Array.from({ length: 40 }, (_, i) => `t${i + 1} AS (SELECT 1 FROM t${i} a, t${i} b)`)} SELECT * FROM t40`,
  ],
])('refuses %s past its limit', async (_, text) => {
  expect((await errorOf(sql.query(text))).code).toBe('SQL_UNSUPPORTED');
});

it.each([
  ['SELECT DISTINCT id % 2 AS odd FROM t ORDER BY id % 2 DESC', [[1], [0]]],
  ['SELECT * FROM t GROUP BY 1 ORDER BY 1', [[1], [2], [3]]],
  ['SELECT id FROM t ORDER BY rank() OVER (ORDER BY id DESC)', [[3], [2], [1]]],
  [
    'SELECT -id AS n, rank() OVER (ORDER BY n) FROM t ORDER BY id',
    [
      [-1, 3],
      [-2, 2],
      [-3, 1],
    ],
  ],
  ['SELECT max(id) FROM t GROUP BY CUBE(id) HAVING grouping(id) = 1', [[3]]],
  ['SELECT (SELECT max(id) FROM t u WHERE u.id < t.id) FROM t GROUP BY id ORDER BY id', [[null], [1], [2]]],
])('answers what has one meaning, though Spark cannot plan it: %s', async (text, rows) => {
  const result = await sql.query(`WITH t(id) AS (VALUES 1, 2, 3) ${text}`, [], { as: 'array' });
  expect(result.rows).toEqual(rows);
});

it('names the column of a result that has no value in JavaScript', async () => {
  const error = await errorOf(sql.query('SELECT 1, timestamp_micros(1) AS seen'));
  expect(error).toMatchObject({
    column: 'seen',
    message: expect.stringMatching(/^Column "seen" \(timestamp\): a Date/),
  });
});

it('keeps any text as text, in a parameter, a literal or a name', async () => {
  const nasty = fc.array(
    fc.constantFrom("'", '"', '`', '\\', '\0', '\u0001', 'c1', '$&', '$1', '--', '/*', '*/', ';', '\n', '😀'),
    { minLength: 1 },
  );
  const property = fc.asyncProperty(
    nasty.map((parts) => parts.join('')),
    async (text) => {
      const [literal, name] = [`'${text.replace(/['\\]/g, '\\$&')}'`, `\`${text.replaceAll('`', '``')}\``];
      const { rows } = await sql.query(`SELECT (SELECT ?) AS a, ${literal} AS ${name}`, [text]);
      expect(rows).toEqual([{ a: text, [text]: text }]);
    },
  );
  await fc.assert(property, { numRuns: 30 });
});

it('binds values of every kind, by position or by name', async () => {
  const values = [
    null,
    true,
    7,
    1.5,
    -0,
    2n ** 60n,
    new Date(5),
    Buffer.of(0, 255),
    [1, null],
    new Map([['a', 1]]),
    { x: [new Date(0)] },
  ];
  expect((await sql.query(`SELECT ${values.map(() => '?')}`, values, { as: 'array' })).rows).toEqual([
    values,
  ]);
  expect(await value('SELECT id FROM range(:n) ORDER BY id DESC LIMIT :one', { n: 5, one: 1 })).toBe(4n);
  expect((await errorOf(sql.query('SELECT ?, ?', [1]))).code).toBe('INVALID_ARGUMENT');
  expect((await errorOf(sql.query('SELECT :a', { b: 1 }))).message).toMatch(/No value was given/);
});

it('fails with a coded error on any tokens', async () => {
  const words =
    "SELECT FROM WHERE GROUP BY ORDER ( ( ) ) , , * . a a 1 'x' = AND NOT IN CASE WHEN END AS JOIN ON count OVER INTERVAL DAY VALUES WITH UNION [ ] -> ?".split(
      ' ',
    );
  const property = fc.asyncProperty(
    fc.array(fc.constantFrom(...words), { maxLength: 10 }),
    async (tokens) => {
      const error = await sql.query(`DESCRIBE QUERY SELECT ${tokens.join(' ')}`).then(
        () => undefined,
        (thrown) => thrown,
      );
      if (error) expect(error.code, error.stack).toMatch(/^(SQL_|INVALID_ARGUMENT)/);
    },
  );
  await fc.assert(property, { numRuns: 3000 });
});
