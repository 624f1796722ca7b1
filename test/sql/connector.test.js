// Compares each CQL type with the answers that scripts/ask-connector.js recorded from Spark and its real connector.
// Wherever we answer otherwise, that stands in connector/differences.txt, under one of the reasons below.
import { readFileSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import PQueue from 'p-queue';
import { encodeValue } from 'ringwire/protocol';
import { expect, it } from 'vitest';
import { STAGING } from '../../src/sql/typing/cassandra-types.js';
import { useKeyspace } from '../support/database.js';
import * as cases from '../support/spark-types.js';
import { useSql } from '../support/sql.js';

const space = await useKeyspace();
const { db, keyspace } = space;
const { sql, rows: rowsOf } = await useSql(space);
await db.execute(cases.SHARED_SCHEMA);

/** A value as SparkSql.java writes it. */
function plain(value, type) {
  if (value === null) return null;
  switch (type.kind) {
    case 'list':
    case 'set':
    case 'vector':
      return Array.from(value, (item) => plain(item, type.element));
    case 'map':
      return Array.from(value, ([key, item]) => [plain(key, type.key), plain(item, type.value)]);
    case 'tuple':
      return value.map((item, i) => plain(item, type.elements[i]));
    case 'udt':
      return type.fields.map((field) => plain(value[field.name], field.type));
    case 'float':
    case 'double':
      return cases.spellDouble(value);
    case 'blob':
      return value.toString('hex');
    case 'timestamp':
    case 'time':
      return String(encodeValue(type, value).readBigInt64BE());
    case 'date':
      return String(encodeValue(type, value).readUInt32BE() - 2 ** 31);
    case 'inet':
    case 'duration':
      return STAGING.spellings[type.kind](value);
    default:
      return String(value);
  }
}

async function answerOf(name, statement) {
  const text = statement.replace(/\bT\b/g, `c.${keyspace}.of_${name}`);
  try {
    const { rows, columns } = await sql.query(text, [], { as: 'array' });
    const given = statement.startsWith('INSERT')
      ? await cases.insertedBy(db, name, statement)
      : rows.map((row) => row.map((value, i) => plain(value, columns[i].type)));
    const types = columns.length > 0 ? await rowsOf(`DESCRIBE QUERY ${text}`) : [];
    return { types: types.map(([, type]) => type), rows: cases.inFixedOrder(statement, given) };
  } catch (error) {
    if (!/^(SQL_|INVALID_VALUE)/.test(error.code)) throw error;
    return error.code;
  }
}

const isError = (answer) => typeof answer === 'string';
const show = (answer) => (isError(answer) ? answer : JSON.stringify(answer.rows).replaceAll('\\"', "'"));

// The first that matches a case is its reason. A case is its type and its statement.
const REASONS = [
  [/^(wide|fine)_/, 'The connector reads a number that does not fit as null, or rounds it.'],
  [(_, theirs) => isError(theirs), 'The connector fails.'],
  [/^blob: .*AS STRING/, 'We refuse to cast bytes that are not UTF-8.'],
  [/c IS NOT NULL/, 'The connector drops this filter, and gives a row whose c is null.'],
  [/^decimal: .*WHERE k /, 'The connector looks up the key with 18 places, and finds nothing.'],
  [/^(float|double): .*WHERE [kc] /, 'For the connector, 0.0 equals -0.0 only outside the key.'],
  [/^(date|timestamp): (?!.*WHERE [kcv] )/, 'The connector moves days before 15 October 1582.'],
  [/^(uuid|timeuuid|inet): .*WHERE v = /, 'The connector takes other spellings only in the key.'],
  [/^duration: /, 'The connector spells a duration of zero as an empty string.'],
  [/^set: /, 'The connector gives a set of over four elements in the order of their hashes.'],
  [/INSERT/, 'The connector pads an untouched decimal, and fills an absent collection.'],
  [/^vector: .*min/, 'We lose the sign of -0.0 inside an array in min and max.'],
];

async function differencesOf(name) {
  for (const cql of cases.fixtureOf(name)) await db.execute(cql);
  const lines = readFileSync(`${cases.FOLDER}/${name}.jsonl`, 'utf8').trim().split('\n');
  const answers = new Map(lines.map((line) => JSON.parse(line)));
  expect([...answers.keys()], 'Run scripts/ask-connector.js').toEqual([...new Set(cases.statementsOf(name))]);
  const differences = [];
  for (const [statement, theirs] of answers) {
    const ours = await answerOf(name, statement);
    if (isDeepStrictEqual(ours, theirs) || (isError(ours) && isError(theirs))) continue;
    const label = `${name}: ${statement}`;
    const [, reason] =
      REASONS.find(([is]) => (is instanceof RegExp ? is.test(label) : is(label, theirs))) ?? [];
    expect(reason, `${label}\n${show(ours)}, but the connector\n${show(theirs)}`).toBeDefined();
    differences.push(`${label}\n    ${reason} Ours: ${show(ours)}\n`);
  }
  return differences.join('');
}

it('gives the answers of the connector for every type', async () => {
  const queue = new PQueue({ concurrency: 3 });
  const differences = await queue.addAll(Object.keys(cases.TYPES).map((name) => () => differencesOf(name)));
  await expect(differences.join('')).toMatchFileSnapshot(`${cases.FOLDER}/differences.txt`);
}, 300_000);
