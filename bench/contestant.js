// Each contestant has a process to itself, so that its CPU time and memory are its own.
import { fork } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const SELF = fileURLToPath(import.meta.url);

/** `name` is "file.export" under contestants/. That takes a URL, and gives a function that readies one timed job. */
export function startContestant(name, url) {
  const child = fork(SELF, [name, url]);
  return {
    run: (...args) =>
      new Promise((resolve, reject) => {
        const died = (code) => reject(new Error(`${name} ended with code ${code}.`));
        child.once('exit', died).once('message', (result) => {
          child.off('exit', died);
          resolve(result);
        });
        child.send(args);
      }),
    stop: () => child.connected && child.disconnect(),
  };
}

if (process.argv[1] === SELF) {
  const [file, name] = process.argv[2].split('.');
  const loading = import(`./contestants/${file}.js`).then((module) => module[name](process.argv[3]));
  process.on('disconnect', () => process.exit());
  process.on('message', async (args) => {
    const job = await (await loading)(...args);
    let peak = 0;
    const sample = () => (peak = Math.max(peak, process.memoryUsage.rss()));
    const sampler = setInterval(sample, 100);
    const [cpuBefore, start] = [process.cpuUsage(), performance.now()];
    const result = await job();
    const [seconds, { user, system }] = [(performance.now() - start) / 1000, process.cpuUsage(cpuBefore)];
    clearInterval(sampler);
    const megabytes = sample() / 2 ** 20;
    process.send({ ...result, rate: result.rows / seconds, cpu: (user + system) / result.rows, megabytes });
  });
}
