// Fuzzes the built protocol parsers. With 0 seconds, runs only the first case.
import { randomInt } from 'node:crypto';
import { runInNewContext } from 'node:vm';
import { loadCodec, runCase } from '../test/protocol/fuzz/fuzzer.js';

const BATCH_CASES = 500;
const HANG_MS = 20_000;

const given = process.argv.slice(2);
if (given.length > 3 || !given.every((text) => /^\d{1,10}$/.test(text))) {
  console.error('Usage: node scripts/fuzz.js [SECONDS] [SEED] [FIRST_CASE]');
  process.exit(2);
}
const [seconds = 60, seed = randomInt(2 ** 31), first = 0] = given.map(Number);
const codec = await loadCodec((file) => import(`../dist/protocol/${file}`));

const tally = {};
let index = first;
function runBatch() {
  for (const end = index + (seconds === 0 ? 1 : BATCH_CASES); index < end; index++) {
    const { target, refused } = runCase(codec, seed, index);
    (tally[target] ??= { accepted: 0, refused: 0 })[refused ? 'refused' : 'accepted']++;
  }
}

console.log(`Fuzzing for ${seconds} s with seed ${seed}.`);
const deadline = performance.now() + seconds * 1000;
try {
  // The timeout of `vm` can interrupt a loop that never ends.
  do runInNewContext('runBatch()', { runBatch }, { timeout: HANG_MS, displayErrors: false });
  while (performance.now() < deadline);
  console.table(tally);
  console.log(`No fault in ${index - first} cases.`);
} catch (error) {
  const hung = error.code === 'ERR_SCRIPT_EXECUTION_TIMEOUT';
  console.error(hung ? `A case hangs. To repeat it: node scripts/fuzz.js 0 ${seed} ${index}` : error);
  process.exitCode = 1;
}
