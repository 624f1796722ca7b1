// For the tests of unload.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { PassThrough } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { unload } from 'ringwire/files';
import { expect, onTestFinished } from 'vitest';

export function scratchFolder() {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'ringwire-test-'));
  onTestFinished(() => fs.rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export const listing = (folder) => fs.readdirSync(folder).sort();

/** The lines below the header, sorted. */
export const linesOf = (csv) => String(csv).split('\n').slice(1, -1).sort();

export function rowsIn(files) {
  const read = (file) => (file.endsWith('.gz') ? gunzipSync(fs.readFileSync(file)) : fs.readFileSync(file));
  return files.flatMap((file) => linesOf(read(file))).sort();
}

/** The text that an unload writes to a stream. */
export async function unloaded(table, options) {
  const stream = new PassThrough();
  const [bytes, report] = await Promise.all([buffer(stream), unload(table, stream, options)]);
  expect(report.closedEarly).toBe(false);
  return String(bytes);
}
