import { execFile } from 'node:child_process';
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
