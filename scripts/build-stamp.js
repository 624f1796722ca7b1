// Tells whether dist/ is what the present sources were built into. It goes by contents, as git does not keep times.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';

export const STAMP = '.scratch/build-stamp';

function filesOf(name) {
  const stats = statSync(name, { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return stats ? [name] : [];
  return readdirSync(name)
    .sort()
    .flatMap((each) => filesOf(`${name}/${each}`));
}

function digestOf(...names) {
  const hash = createHash('sha256');
  for (const file of names.flatMap(filesOf)) hash.update(`\0${file}\0`).update(readFileSync(file));
  return hash.digest('hex');
}

/** The lock file stands for the versions of the tools. */
export const sourceDigest = () =>
  digestOf('src', 'scripts', 'tsconfig.json', 'package.json', 'package-lock.json');

const stampOf = (sources) => `${sources} ${digestOf('dist')}\n`;

export const isBuilt = (sources) => existsSync(STAMP) && readFileSync(STAMP, 'utf8') === stampOf(sources);

export function markBuilt(sources) {
  mkdirSync(path.dirname(STAMP), { recursive: true });
  writeFileSync(STAMP, stampOf(sources));
}
