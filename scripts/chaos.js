// node scripts/chaos.js [FIRST [LAST]]: the chaos test for a range of seeds, by default 1 to 200.
// Even seeds run on one node and odd seeds on three, or else all on the cluster that RINGWIRE_TEST_URL names.
import { randomBytes } from 'node:crypto';
import { connect } from 'ringwire';
import { startCassandra } from '../test/support/cassandra/index.js';
import { prepareChaos, runChaos } from '../test/support/chaos.js';

const args = process.argv.slice(2);
const [first, last = first] = args.length > 0 ? args.map(Number) : [1, 200];
if (args.length > 2 || !args.every((arg) => /^\d{1,6}$/.test(arg)) || last < first) {
  console.error('Usage: npm run chaos -- [FIRST [LAST]], with seeds from 0 to 999999.');
  process.exit(2);
}
const seeds = Array.from({ length: last - first + 1 }, (_, i) => first + i);

/** The last is run first. */
const cleanUps = [];

async function openSite(racks) {
  const { url, stop } = await startCassandra({ racks });
  cleanUps.push(stop);
  const db = await connect(url, { requestTimeoutMs: 60_000 });
  cleanUps.push(() => db.close());
  const keyspace = `ringwire_${randomBytes(4).toString('hex')}`;
  const replication = `{'class': 'SimpleStrategy', 'replication_factor': ${Math.min(db.nodes.length, 2)}}`;
  await db.execute(`CREATE KEYSPACE ${keyspace} WITH replication = ${replication}`);
  if (process.env.RINGWIRE_TEST_URL) cleanUps.push(() => db.execute(`DROP KEYSPACE ${keyspace}`));

  return prepareChaos({ url, keyspace, db });
}

function tally(title, counts) {
  const entries = Object.entries(counts).sort(([, a], [, b]) => b - a);
  console.log(`${title}: ${entries.reduce((sum, [, count]) => sum + count, 0)}`);
  for (const [name, count] of entries) console.log(`${String(count).padStart(9)}  ${name}`);
}

try {
  const sites = [];
  const layouts = process.env.RINGWIRE_TEST_URL ? [undefined] : [['dc1/r1'], ['dc1/r1', 'dc1/r1', 'dc1/r2']];
  console.error('Setting up…');
  for (const racks of layouts) sites.push(await openSite(racks));

  const start = performance.now();
  let runs = 0;
  const { faults, rows, stoppedBy, resumed, violations } = await runChaos(sites, seeds, (found) => {
    for (const violation of found) console.log(violation);
    if (++runs % 50 === 0) console.error(`${runs} of ${seeds.length} seeds`);
  });
  console.log(`Seeds ${first} to ${last}, in ${Math.round((performance.now() - start) / 1000)} s`);
  tally('Faults', faults);
  tally('Rows', rows);
  tally('Saves that stopped early', stoppedBy);
  tally('Saves that were resumed', resumed);
  console.log(`Violations: ${violations.length}`);
  process.exitCode = violations.length > 0 ? 1 : 0;
} catch (error) {
  console.error(error);
  process.exitCode = 1;
} finally {
  for (const cleanUp of cleanUps.reverse()) await cleanUp().catch((error) => console.error(error.message));
}
// A run that hung may have left a client open.
process.exit();
