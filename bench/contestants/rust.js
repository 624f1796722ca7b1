// The Rust driver, in a process that lives as long as this one.
import { execFileSync, spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { cpSync, mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { cached } from '../../test/support/cache.js';
import { batchSize, insertCql, rowsOf } from '../workloads.js';

const SOURCE = path.join(import.meta.dirname, 'rust');

function build() {
  const hash = createHash('sha256');
  for (const name of ['Cargo.toml', 'main.rs']) hash.update(readFileSync(path.join(SOURCE, name)));
  const folder = cached(`rust-peer-${hash.digest('hex').slice(0, 12)}`, (cwd) => {
    console.error('Building the Rust peer with cargo, once.');
    cpSync(SOURCE, cwd, { recursive: true });
    execFileSync('cargo', ['build', '--release', '--quiet'], {
      cwd,
      stdio: ['ignore', 2, 2],
      timeout: 1_800_000,
    });
    renameSync(path.join(cwd, 'target/release/peer'), path.join(cwd, 'peer'));
    rmSync(path.join(cwd, 'target'), { recursive: true });
  });
  return path.join(folder, 'peer');
}

function toJson(row) {
  const plain = (value) => {
    if (value instanceof Date) return value.getTime();
    if (value instanceof Map) return Object.fromEntries(value);
    return typeof value === 'bigint' ? String(value) : value;
  };
  return JSON.stringify(Object.fromEntries(Object.entries(row).map(([name, value]) => [name, plain(value)])));
}

/** Ten partitions a batch, or 128 rows of one. */
export function handBatched(url) {
  const peer = spawn(build(), [new URL(url).host], { stdio: ['pipe', 'pipe', 'inherit'] });
  const results = createInterface({ input: peer.stdout })[Symbol.asyncIterator]();
  const folder = mkdtempSync(path.join(tmpdir(), 'ringwire-bench-'));
  process.on('exit', () => rmSync(folder, { recursive: true }));
  const files = new Map();

  return (workload) => {
    if (!files.has(workload.table)) {
      files.set(workload.table, path.join(folder, workload.table));
      writeFileSync(files.get(workload.table), Array.from(rowsOf(workload), toJson).join('\n'));
    }
    const { key, table } = workload;
    const job = { cql: insertCql(workload), key, file: files.get(table), size: batchSize(workload, 128) };
    return async () => {
      peer.stdin.write(`${JSON.stringify(job)}\n`);
      const { done, value } = await results.next();
      if (done) throw new Error('The Rust peer has ended.');
      return { ...JSON.parse(value), megabytes: null };
    };
  };
}
