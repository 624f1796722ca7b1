// Runs a program with RINGWIRE_URL naming a cluster that lasts as long as the program does.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { startCassandra } from '../test/support/cassandra/index.js';

console.error('Starting Cassandra…');
const cluster = await startCassandra({ heapMegabytes: 1536, fullSpeed: true }).catch((error) => {
  console.error(error.message);
  process.exit(1);
});
try {
  const env = { ...process.env, RINGWIRE_URL: cluster.url };
  const [code] = await once(
    spawn(process.execPath, process.argv.slice(2), { env, stdio: 'inherit' }),
    'exit',
  );
  process.exitCode = code ?? 1;
} finally {
  await cluster.stop();
}
