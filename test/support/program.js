import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { promisify } from 'node:util';

export const ROOT = path.resolve(import.meta.dirname, '../..');

export function run(command, args, options) {
  return promisify(execFile)(command, args, { cwd: ROOT, timeout: 110_000, ...options }).catch((error) => {
    throw new Error(`${error.message}\n${error.stdout}`, { cause: error });
  });
}

/** Runs a module against the built package in a process of its own, which must exit by itself. Returns its JSON. */
export async function runProgram(source, flags = []) {
  const { stdout } = await run(process.execPath, [...flags, '--input-type=module', '-e', source]);
  return JSON.parse(stdout);
}

export const BIN = path.join(ROOT, 'dist/cli/main.js');

const IN_TERMINAL = 'import os, pty, sys; sys.exit(os.waitstatus_to_exitcode(pty.spawn(sys.argv[1:])))';

/**
 * Starts the built command, or if `args` is a string, a line of bash in which `$0` is that command.
 * In a `terminal`, all output is `stdout`. `until` waits for some output, and `ended` gives `{ code, stdout, stderr }`.
 */
export function startCommand(args, { cwd, env, terminal } = {}) {
  const words =
    typeof args === 'string' ? ['bash', '--norc', '-o', 'pipefail', '-c', args, BIN] : [BIN, ...args];
  const [command, ...rest] = terminal ? ['python3', '-c', IN_TERMINAL, ...words] : words;
  const child = spawn(command, rest, {
    cwd,
    env: {
      PATH: `${path.dirname(process.execPath)}${path.delimiter}${process.env.PATH}`,
      TERM: 'xterm',
      TZ: process.env.TZ,
      ...env,
    },
    // Detached, the command cannot prompt on the terminal of whoever runs the tests.
    detached: true,
    timeout: 100_000,
    killSignal: 'SIGKILL',
  });
  const output = { stdout: '', stderr: '' };
  for (const name of Object.keys(output)) {
    child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  }
  child.stdin.on('error', () => {});
  const ended = once(child, 'close').then(([code, signal]) => ({ code: code ?? signal, ...output }));

  function until(pattern) {
    return new Promise((resolve, reject) => {
      const look = () => {
        if (!pattern.test(output.stdout + output.stderr)) return;
        for (const name of Object.keys(output)) child[name].off('data', look);
        resolve();
      };
      for (const name of Object.keys(output)) child[name].on('data', look);
      look();
      void ended.then(() =>
        reject(new Error(`It ended without ${pattern}:\n${output.stdout}${output.stderr}`)),
      );
    });
  }
  return { child, until, ended };
}

export function runCommand(args, { input, ...options } = {}) {
  const { child, ended } = startCommand(args, options);
  if (!options.terminal) child.stdin.end(input);
  return ended;
}
