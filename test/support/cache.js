import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import path from 'node:path';

export function cachePath(name) {
  return path.join(process.env.XDG_CACHE_HOME || path.join(homedir(), '.cache'), 'ringwire', name);
}

/**
 * A cache folder outside the checkout, which `fill` fills the first time. It is renamed into place, so it is
 * never seen half full.
 */
export function cached(name, fill) {
  const directory = cachePath(name);
  if (existsSync(directory)) return directory;
  mkdirSync(path.dirname(directory), { recursive: true });
  const draft = mkdtempSync(`${directory}.`);
  try {
    fill(draft);
    if (!existsSync(directory)) renameSync(draft, directory);
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
  return directory;
}
