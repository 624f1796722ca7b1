// Each contestant has a process to itself, so that its CPU time and memory are its own.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { cpuMicrosOf } from './server-cpu.js';
import { withSteal } from './steal.js';

const SELF = fileURLToPath(import.meta.url);

/**
 * `name` is "file.export" under contestants/. That takes a URL, and gives a function that readies one timed job
 * for a workload and options. A job that runs in yet another process gives its own `seconds`, `micros` and `megabytes`.
 */
export function startContestant(name, url, serverPids) {
  const child = fork(SELF, [name, url, ...serverPids]);
  const exited = once(child, 'exit');
  return {
    run: (workload, options = {}) =>
      new Promise((resolve, reject) => {
        exited.then(([code]) => reject(new Error(`${name} ended with code ${code}.`)));
        child.once('message', resolve).send([workload, options], () => {});
      }),
    async stop() {
      if (child.connected) child.disconnect();
      await exited;
    },
  };
}

async function measure(job, serverPids) {
  let peak = 0;
  const sample = () => (peak = Math.max(peak, process.memoryUsage.rss()));
  const sampler = setInterval(sample, 100);
  const [serverBefore, cpuBefore, start] = [cpuMicrosOf(serverPids), process.cpuUsage(), performance.now()];
  const result = await withSteal(job);
  const [elapsed, { user, system }] = [(performance.now() - start) / 1000, process.cpuUsage(cpuBefore)];
  const serverMicros = cpuMicrosOf(serverPids) - serverBefore;
  clearInterval(sampler);
  const { seconds = elapsed, micros = user + system, latencies, ...rest } = result;
  return {
    megabytes: sample() / 2 ** 20,
    ...rest,
    rate: result.rows / seconds,
    cpu: micros / result.rows,
    ...(serverPids.length > 0 && { serverCpu: serverMicros / result.rows }),
    ...(latencies && percentiles(latencies.sort())),
  };
}

function percentiles(sorted) {
  const at = (share) => sorted[Math.ceil(sorted.length * share) - 1];
  return { p50: at(0.5), p99: at(0.99) };
}

if (process.argv[1] === SELF) {
  const [name, url, ...serverPids] = process.argv.slice(2);
  const [file, member] = name.split('.');
  const loading = import(`./contestants/${file}.js`).then((module) => module[member](url));
  process.on('disconnect', () => process.exit());
  process.on('message', async (args) =>
    process.send(await measure(await (await loading)(...args), serverPids)),
  );
}
