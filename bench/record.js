// The results as JSON: an entry for each part, so that a run replaces only the parts that it ran.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';

export const readRecord = (file) => (file && existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : {});

const rounded = (_, value) =>
  typeof value === 'number' && !Number.isInteger(value) ? Number(value.toPrecision(5)) : value;

export function writeRecord(file, record) {
  mkdirSync(path.dirname(file), { recursive: true });
  writeFileSync(file, `${JSON.stringify(record, rounded, 2)}\n`);
}
