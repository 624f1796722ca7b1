// Cuts a file of JSON Lines between its lines, which end as they do for the scanner: in LF, CR LF or a lone CR.
import { isUtf8 } from 'node:buffer';
import { createReadStream } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { MEGABYTE } from '../../cluster/index.js';
import { CR, LF } from '../scanning/record-scanner.js';
import { isJsonLines } from './json-detection.js';
import type { LoadOptions } from './options.js';
import type { ByteRange } from './share-plan.js';

const HEAD_BYTES = MEGABYTE / 2;
const BOM = Buffer.of(0xef, 0xbb, 0xbf);

export async function* readRange(file: string, { start, end }: ByteRange): AsyncGenerator<Buffer, void> {
  if (start < end) yield* createReadStream(file, { start, end: end - 1, highWaterMark: 128 << 10 });
}

/** Whether the file is plain JSON Lines in UTF-8. This reads a fixed number of bytes, so that all shares agree. */
export async function canCut(file: string, options: LoadOptions): Promise<boolean> {
  const { encoding = 'utf-8', skipLines = 0 } = options;
  if (skipLines > 0 || options.jsonPath !== undefined || !/^utf-?8$/i.test(encoding)) return false;
  const head = await buffer(readRange(file, { start: await textStart(file), end: HEAD_BYTES }));
  const lines = head.subarray(0, Math.max(head.lastIndexOf(LF), head.lastIndexOf(CR), 0));
  return isUtf8(lines) && isJsonLines(file, lines.toString(), options);
}

/** The range of the lines that begin in a byte range. Adjacent ranges give adjacent lines, with no gap or overlap. */
export async function wholeLines(file: string, size: number, { start, end }: ByteRange): Promise<ByteRange> {
  return { start: await lineStartFrom(file, size, start), end: await lineStartFrom(file, size, end) };
}

export async function countLines(file: string, end: number): Promise<number> {
  let lines = 0;
  let last: number | undefined;
  for await (const chunk of readRange(file, { start: 0, end })) {
    for (let at = chunk.indexOf(CR); at >= 0; at = chunk.indexOf(CR, at + 1)) lines++;
    for (let at = chunk.indexOf(LF); at >= 0; at = chunk.indexOf(LF, at + 1)) {
      // A CR LF has been counted at its CR.
      if ((chunk[at - 1] ?? last) !== CR) lines++;
    }
    last = chunk.at(-1);
  }
  return lines;
}

async function textStart(file: string): Promise<number> {
  return BOM.equals(await buffer(readRange(file, { start: 0, end: BOM.length }))) ? BOM.length : 0;
}

async function lineStartFrom(file: string, size: number, from: number): Promise<number> {
  if (from === 0) return textStart(file);
  let at = from - 1;
  let last: number | undefined;
  for await (const chunk of readRange(file, { start: at, end: size })) {
    for (const byte of chunk) {
      if (byte === LF) return at + 1;
      if (last === CR) return at;
      last = byte;
      at++;
    }
  }
  return size;
}
