// Whole processes, timed from outside.
import { execFile, execFileSync } from 'node:child_process';
import path from 'node:path';
import { promisify } from 'node:util';
import { cached } from '../test/support/cache.js';

const CQLSH = 'cqlsh==6.2.2';
const ROOT = path.resolve(import.meta.dirname, '..');

// Node cannot ask what a child has used. The memory is that of one process: cqlsh has workers besides.
const METER = `
import json, os, subprocess, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(subprocess.Popen(sys.argv[1:], stdin=subprocess.DEVNULL, stdout=sys.stderr).pid, 0)
print(json.dumps({
  'seconds': time.perf_counter() - start,
  'micros': (usage.ru_utime + usage.ru_stime) * 1e6,
  'megabytes': usage.ru_maxrss / (2 ** 20 if sys.platform == 'darwin' else 2 ** 10),
}))
sys.exit(status != 0)`;

async function measure(command, options) {
  const limits = { timeout: 1_200_000, maxBuffer: 1 << 26 };
  const { stdout } = await promisify(execFile)('python3', ['-c', METER, ...command], {
    ...limits,
    ...options,
  });
  return JSON.parse(stdout);
}

export const node = (args, options) => measure([process.execPath, ...args], options);
export const ringwire = (args, { build = ROOT, ...options } = {}) =>
  node([path.join(build, 'dist/cli/main.js'), ...args], options);

/** Installs the real cqlsh once. Returns a function that runs one statement in it. */
export function prepareCqlsh(address, cwd) {
  const folder = cached(CQLSH.replace('==', '-'), (target) =>
    execFileSync('python3', ['-m', 'pip', 'install', '-q', '--target', target, CQLSH], { timeout: 600_000 }),
  );
  const [, host, port = '9042'] = /^(.*?)(?::(\d+))?$/.exec(address);
  // It keeps its settings and history in the home folder.
  const env = { ...process.env, PYTHONPATH: folder, HOME: cwd };
  return (cql) => measure(['python3', path.join(folder, 'bin/cqlsh'), host, port, '-e', cql], { cwd, env });
}
