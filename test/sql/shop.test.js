// The answers in shop/cases.json are those of Spark 3.5.10 with the connector 3.5.1, but where
// `differsFromConnector` says why not. The cases run in order, in one session.
import { readFileSync } from 'node:fs';
import { afterAll, expect, it } from 'vitest';
import { errorOf, useKeyspace } from '../support/database.js';
import { useSql } from '../support/sql.js';

const space = await useKeyspace();
const { keyspace, db } = space;
const { sql } = await useSql(space);

const read = (name) => readFileSync(new URL(`shop/${name}`, import.meta.url), 'utf8');
const ours = (text) =>
  text
    .replace(/\bshop\./g, `${keyspace}.`)
    .replace(/\bc\.(lab|nts|bare)\b/g, `c.${keyspace}_$1`)
    .replace('datacenter1', `'${db.nodes[0].dataCenter}'`);

for (const statement of read('fixture.cql').trim().split('\n')) {
  if (!statement.startsWith('CREATE KEYSPACE')) await db.execute(ours(statement));
}
afterAll(async () => {
  for (const name of ['lab', 'nts']) await db.execute(`DROP KEYSPACE IF EXISTS ${keyspace}_${name}`);
});

const plain = (rows) =>
  JSON.parse(
    JSON.stringify(rows, (_, value) =>
      typeof value === 'bigint' ? Number(value) : value instanceof Float32Array ? [...value] : value,
    ),
  );

it.each(JSON.parse(read('cases.json')))('$sql', async ({ sql: text, rows = [], error }) => {
  const result = sql.query(ours(text));
  if (error) {
    expect((await errorOf(result)).code).toMatch(/^(SQL_(INVALID|FAILED)|NO_SUCH_TABLE|ALREADY_EXISTS)$/);
  } else expect(plain((await result).rows)).toEqual(rows);
});
