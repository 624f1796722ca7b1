// What the server's processes have used, where /proc tells.
import { existsSync, readFileSync } from 'node:fs';

const MICROS_PER_TICK = 10_000;

/** Each JVM is the one child of its watchdog. There are none for a cluster in Docker, or from elsewhere. */
export function serverPidsOf(cluster) {
  return cluster.nodes
    .map(({ child }) => child && `/proc/${child.pid}/task/${child.pid}/children`)
    .filter((file) => file && existsSync(file))
    .map((file) => readFileSync(file, 'utf8').trim());
}

export function cpuMicrosOf(pids) {
  let ticks = 0;
  for (const pid of pids) {
    // Counted from the field after the command's name, which may hold spaces.
    const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ').at(-1).split(' ');
    ticks += Number(fields[11]) + Number(fields[12]);
  }
  return ticks * MICROS_PER_TICK;
}
