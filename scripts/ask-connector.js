// node scripts/with-cassandra.js scripts/ask-connector.js [TYPE…]: records the answers of Spark with its real
// connector to the statements of test/support/spark-types.js.
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { connect } from 'ringwire';
import { startSparkSql } from '../test/support/spark-jvm.js';
import * as cases from '../test/support/spark-types.js';

const KEYSPACE = 'ask_connector';
const url = process.env.RINGWIRE_URL;
const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(cases.TYPES);

const db = await connect(url, { requestTimeoutMs: 60_000, onWarning() {} });
await db.execute(`DROP KEYSPACE IF EXISTS ${KEYSPACE}`);
await db.execute(
  `CREATE KEYSPACE ${KEYSPACE} WITH replication = {'class': 'SimpleStrategy', 'replication_factor': 1}`,
);
await db.execute(`USE ${KEYSPACE}`);
for (const cql of [cases.SHARED_SCHEMA, ...names.flatMap(cases.fixtureOf)]) await db.execute(cql);

const { ask, stop } = startSparkSql(url);
const withDoubles = (rows) =>
  JSON.parse(JSON.stringify(rows), (_, value) =>
    value?.double ? cases.spellDouble(Number(value.double)) : value,
  );

for (const name of names) {
  const lines = [];
  for (const statement of cases.statementsOf(name)) {
    const { error, types, rows } = await ask(statement.replace(/\bT\b/g, `c.${KEYSPACE}.of_${name}`));
    const given = statement.startsWith('INSERT') ? await cases.insertedBy(db, name, statement) : rows;
    const answer = error
      ? /\[[A-Z_.]{6,}\]|\w+(?=:|$)/.exec(error.replace(/^[\w.]*Analysis\w*: /, ''))[0]
      : { types, rows: cases.inFixedOrder(statement, withDoubles(given)) };
    if (error) console.error(`${name}: ${statement}: ${error}`);
    lines.push(`${JSON.stringify([statement, answer])}\n`);
  }
  writeFileSync(path.join(cases.FOLDER, `${name}.jsonl`), lines.join(''));
}
await db.execute(`DROP KEYSPACE ${KEYSPACE}`);
await Promise.all([db.close(), stop()]);
