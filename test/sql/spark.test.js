// Compares with the answers that scripts/ask-spark.js recorded from real Spark. We must give the same, or a clear
// error. Where Spark has an answer and we give an error, that must not blame the statement, and it
// stands in the group's .refused.txt.
import { existsSync, readFileSync } from 'node:fs';
import { openSql } from 'ringwire/sql';
import { afterAll, expect, it } from 'vitest';
import { JsonNumber, parseJson } from '../../src/files/values/index.js';
import { FUNCTIONS } from '../../src/sql/functions/index.js';
import { parseStatement } from '../../src/sql/syntax/statements.js';
import { partsOf } from '../../src/sql/syntax/tree.js';
import { answersOf, casesOf, FOLDER, groups, isQuery } from '../support/spark-cases.js';

const sql = await openSql();
afterAll(() => sql.close());

const BATCH = 60;
const MISTAKES = ['SQL_SYNTAX', 'SQL_INVALID'];
const CLEAR_ERRORS = [...MISTAKES, 'SQL_UNSUPPORTED', 'SQL_FAILED', 'INVALID_VALUE'];

/** `1.50`, `15E-1` and `1.5` are one number. The type has the scale. */
function exactly(text) {
  const [, sign, whole, fraction = '', exponent = 0] =
    /^(-?)(\d+)(?:\.(\d+))?(?:E([+-]?\d+))?$/.exec(text) ?? [];
  const digits = `${whole}${fraction}`.replace(/^0+/, '');
  const significant = digits.replace(/0+$/, '');
  return (
    significant &&
    `${sign}${significant}e${Number(exponent) - fraction.length + digits.length - significant.length}`
  );
}

function agrees(ours, theirs, type) {
  if (ours === null || theirs === null) return ours === theirs;
  const text = theirs instanceof JsonNumber ? theirs.text : theirs;
  const all = (values, others, typeAt) =>
    values.length === others.length && values.every((each, i) => agrees(each, others[i], typeAt(i)));
  switch (type.kind) {
    case 'float':
      return Object.is(ours, Math.fround(Number(text)));
    // Java's library and C's differ in the last digits of transcendental functions, and sums depend on their order.
    case 'double':
      return Object.is(ours, Number(text)) || Math.abs(ours - Number(text)) < Math.abs(ours) * 1e-14;
    case 'decimal':
      return exactly(ours) === exactly(text);
    case 'timestamp':
      return (
        ours.getTime() ===
          Date.parse(text.replace(/^([+-])(\d+)/, (_, sign, year) => sign + year.padStart(6, '0'))) &&
        text.endsWith('000Z')
      );
    case 'blob':
      return ours.toString('base64') === text;
    case 'duration': {
      const [, sign, a, b = 0, minutes = 0, seconds = 0] =
        /'(-?)(\d+)(?:[- ](\d+))?(?::(\d+))?(?::([\d.]+))?'/.exec(text);
      const unit = { YEAR: 12, MONTH: 1, DAY: 86_400, HOUR: 3600, MINUTE: 60, SECOND: 1 }[
        /' (\w+)/.exec(text)[1]
      ];
      const amount = /YEAR|MONTH/.test(text)
        ? a * unit + Number(b)
        : a * unit + b * 3600 + minutes * 60 + Number(seconds);
      return (
        Math.abs(
          ours.months + ours.days * 86_400 + Number(ours.nanoseconds) / 1e9 - (sign ? -amount : amount),
        ) < 1e-7
      );
    }
    case 'list':
      return all(ours, theirs, () => type.element);
    case 'map':
      return (
        String([...ours.keys()]) === String([...theirs.keys()]) &&
        all([...ours.values()], [...theirs.values()], () => type.value)
      );
    case 'udt':
      return all(
        type.fields.map(({ name }) => ours[name]),
        [...theirs.values()],
        (i) => type.fields[i].type,
      );
    default:
      return String(ours) === String(text);
  }
}

/** Intervals have one type for each kind here, and one for each span of units there. */
const typeName = (text) =>
  text.replace(/interval (year|month)[ a-z]*/g, 'months').replace(/interval [ a-z]*/g, 'time');

async function describe(query) {
  return (await sql.query(`DESCRIBE QUERY ${query}`, [], { as: 'array' })).rows;
}

async function answerQuery(text) {
  const { rows, columns } = await sql.query(text, [], { as: 'array' });
  return { rows, columns, types: (await describe(text)).map(([, type]) => type) };
}

const failure = (error) => ({ error });

/** One statement for many expressions, as opening the engine takes longer than they do. */
async function answerExpressions(cases) {
  try {
    const { rows, columns } = await sql.query(`SELECT ${cases.map(({ wrapped }) => wrapped)}`, [], {
      as: 'array',
    });
    return cases.map(({ type }, i) => ({ rows: [[rows[0][i]]], columns: [columns[i]], types: [type] }));
  } catch (error) {
    if (cases.length === 1) return [failure(error)];
    const half = cases.length >> 1;
    return [
      ...(await answerExpressions(cases.slice(0, half))),
      ...(await answerExpressions(cases.slice(half))),
    ];
  }
}

async function answerAll(cases, answers, refused) {
  const ours = new Map();
  const batchable = [];
  for (const text of cases) {
    if (isQuery(text) || typeof answers.get(text) === 'string') {
      ours.set(text, await answerQuery(isQuery(text) ? text : `SELECT ${text}`).catch(failure));
      continue;
    }
    // A Date has no microseconds.
    await describe(`SELECT ${text}`).then(
      ([[, type]]) =>
        batchable.push({ text, type, wrapped: type === 'timestamp' ? `unix_micros(${text})` : text }),
      (error) => ours.set(text, failure(error)),
    );
  }
  // A case that fails has its batch run again in halves, so those that are known to fail go alone.
  const batches = batchable.filter(({ text }) => refused.has(text)).map((each) => [each]);
  const others = batchable.filter(({ text }) => !refused.has(text));
  for (let at = 0; at < others.length; at += BATCH) batches.push(others.slice(at, at + BATCH));
  for (const batch of batches) {
    (await answerExpressions(batch)).forEach((answer, i) => ours.set(batch[i].text, answer));
  }
  return ours;
}

function isSame(text, { rows, columns, types }, answer) {
  const [theirTypes, names, theirRows] = isQuery(text) ? answer : [[answer[0]], undefined, [[answer[1]]]];
  if (typeName(types.join()) !== typeName(theirTypes.join()) || rows.length !== theirRows.length) {
    return false;
  }
  // Spark's name for a computed column spells out its whole plan. Ours need only agree where it is a plain name.
  if (names?.some((name, i) => /^\w+$/.test(name) && name !== columns[i].name)) return false;
  const cellAgrees = (value, json, i) => {
    const theirs = parseJson(json);
    if (types[i] !== 'timestamp' || typeof value !== 'bigint' || theirs === null) {
      return agrees(value, theirs, columns[i].type);
    }
    const micros = ((value % 1000n) + 1000n) % 1000n;
    return (
      agrees(new Date(Number((value - micros) / 1000n)), `${theirs.slice(0, -4)}000Z`, {
        kind: 'timestamp',
      }) && Number(micros) === Number(theirs.slice(-4, -1))
    );
  };
  const rowAgrees = (row, other) => row.every((value, i) => cellAgrees(value, other[i], i));
  const left = [...theirRows];
  const isOrdered = /ORDER BY(?:[^()]|\((?:[^()]|\([^()]*\))*\))*$/.test(text);
  return rows.every((row) => {
    const at = isOrdered
      ? rowAgrees(row, left[0])
        ? 0
        : -1
      : left.findIndex((other) => rowAgrees(row, other));
    return at >= 0 && left.splice(at, 1);
  });
}

it.each(groups())(
  'gives the answers of Spark: %s',
  async (group) => {
    const [cases, answers] = [casesOf(group), answersOf(group)];
    expect(
      cases.filter((text) => !answers.has(text)),
      'Run scripts/ask-spark.js',
    ).toEqual([]);
    const show = (value) =>
      JSON.stringify(value, (_, each) =>
        typeof each === 'bigint' || Object.is(each, -0) || each !== each
          ? String(each)
          : each instanceof Map
            ? [...each]
            : each,
      );
    const wrong = [];
    const refused = [];
    for (const [text, ours] of await answerAll(cases, answers, refusedOf(group))) {
      const theirs = answers.get(text);
      if (ours.error && !CLEAR_ERRORS.includes(ours.error.code)) wrong.push(`${text}: ${ours.error.stack}`);
      else if (MISTAKES.includes(ours.error?.code) && typeof theirs !== 'string') {
        wrong.push(
          `${text}: Spark has an answer, so this is no ${ours.error.code}: ${ours.error.message.split('\n')[0]}`,
        );
      } else if (ours.error) {
        typeof theirs === 'string' ||
          refused.push(`${text}\n    ${ours.error.message.split('\n')[0].replace(/^Line .*?: /, '')}\n`);
      } else if (typeof theirs === 'string' || !isSame(text, ours, theirs)) {
        wrong.push(`${text}: ${ours.types} ${show(ours.rows)}, but Spark ${show(theirs)}`);
      }
    }
    expect(wrong.join('\n')).toBe('');
    await expect(refused.sort().join('')).toMatchFileSnapshot(`${FOLDER}/${group}.refused.txt`);
  },
  300_000,
);

it('has no function whose results were not compared', () => {
  const compared = new Set();
  for (const group of groups()) {
    const refused = refusedOf(group);
    for (const [text, answer] of answersOf(group)) {
      if (typeof answer === 'string' || answer[1] === 'null' || refused.has(text)) continue;
      for (const part of partsOf(parseStatement(isQuery(text) ? text : `SELECT ${text}`).statement)) {
        compared.add(part.name);
      }
    }
  }
  expect([...FUNCTIONS.keys()].filter((name) => !compared.has(name))).toEqual([]);
  expect([...FUNCTIONS.keys()].filter((name) => /^\w+$/.test(name)).length).toBeGreaterThanOrEqual(150);
});

it('lists every function in the manual', () => {
  const page = readFileSync(new URL('../../docs/sql-dialect.md', import.meta.url), 'utf8');
  const listed = [...page.matchAll(/```text\n([^`]*)/g)].flatMap(([, names]) => names.trim().split(/\s+/));
  expect(listed.sort()).toEqual([...FUNCTIONS.keys()].filter((name) => /^\w+$/.test(name)).sort());
});

function refusedOf(group) {
  const file = `${FOLDER}/${group}.refused.txt`;
  return new Set(existsSync(file) ? readFileSync(file, 'utf8').split('\n') : []);
}
