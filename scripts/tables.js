// node scripts/tables.js [FIRST [LAST]]: the test of random tables for a range of seeds, by default 1 to 200.
import { randomBytes } from 'node:crypto';
import { connect } from 'ringwire';
import { startCassandra } from '../test/support/cassandra/index.js';
import { runTable } from '../test/support/tables.js';

const args = process.argv.slice(2);
const [first, last = first] = args.length > 0 ? args.map(Number) : [1, 200];
if (args.length > 2 || !args.every((arg) => /^\d{1,6}$/.test(arg)) || last < first) {
  console.error('Usage: npm run tables -- [FIRST [LAST]], with seeds from 0 to 999999.');
  process.exit(2);
}

/** A keyspace lasts for one seed, as each change of schema takes longer the more tables there are. */
async function runSeed(db, seed, counts) {
  const keyspace = `ringwire_${randomBytes(4).toString('hex')}`;
  const replication = "{'class': 'SimpleStrategy', 'replication_factor': 1}";
  await db.execute(`CREATE KEYSPACE ${keyspace} WITH replication = ${replication}`);
  try {
    await db.execute(`USE ${keyspace}`);
    const violations = await runTable({ db, keyspace }, seed, { counts, reads: 40 });
    for (const violation of violations) console.log(violation);
    return violations.length;
  } finally {
    await db.execute(`DROP KEYSPACE ${keyspace}`);
  }
}

console.error('Setting up…');
const cluster = await startCassandra({ settings: { sasi_indexes_enabled: true } });
let db;
try {
  db = await connect(cluster.url, { requestTimeoutMs: 60_000, onWarning: () => undefined });
  const start = performance.now();
  const counts = {};
  let violations = 0;
  for (let seed = first; seed <= last; seed++) {
    violations += await runSeed(db, seed, counts);
    if ((seed - first + 1) % 25 === 0) console.error(`${seed - first + 1} of ${last - first + 1} seeds`);
  }
  console.log(`Seeds ${first} to ${last}, in ${Math.round((performance.now() - start) / 1000)} s`);
  for (const name of Object.keys(counts).sort()) console.log(`${String(counts[name]).padStart(9)}  ${name}`);
  console.log(`Violations: ${violations}`);
  process.exitCode = violations > 0 ? 1 : 0;
} finally {
  await db?.close();
  await cluster.stop();
}
