import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { afterAll } from 'vitest';
import { runCommand, startCommand } from '../support/program.js';

/** A folder in which the command runs, with RINGWIRE_URL naming the keyspace of `space`. */
export function useWorkplace({ url, keyspace }) {
  const cwd = mkdtempSync(path.join(tmpdir(), 'ringwire-cli-'));
  afterAll(() => rmSync(cwd, { recursive: true }));
  const here = (options) => ({
    ...options,
    cwd,
    env: { RINGWIRE_URL: url.replace(/(\/\w*)?(?=\?|$)/, `/${keyspace}`), ...options?.env },
  });
  return {
    ringwire: (args, options) => runCommand(args, here(options)),
    start: (args, options) => startCommand(args, here(options)),
    read: (name) => readFileSync(path.join(cwd, name), 'utf8'),
    write: (name, text) => writeFileSync(path.join(cwd, name), text),
  };
}

/** The flags that send all traffic for a cluster of one node through `address`. */
export function through(address, { db, keyspace }) {
  return [
    '--url',
    `cassandra://${address}/${keyspace}`,
    '--translate-address',
    `${db.nodes[0].address}=${address}`,
  ];
}
