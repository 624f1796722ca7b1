import { rmSync } from 'node:fs';

const paths = new Set<string>();

function removeAll(): void {
  for (const path of paths) removeScratch(path);
}

/** Registers a file or folder for removal when the process exits, unless `removeScratch` is called first. */
export function registerScratch(path: string): void {
  if (paths.size === 0) process.on('exit', removeAll);
  paths.add(path);
}

export function removeScratch(path: string): void {
  paths.delete(path);
  if (paths.size === 0) process.off('exit', removeAll);
  try {
    rmSync(path, { recursive: true, force: true });
  } catch {
    // Windows refuses while a file is open. What is left over must not hide the outcome of the work.
  }
}
