import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { onTestFinished } from 'vitest';

/** A folder for the current test. The function that it returns gives a path in it, and writes `content` there if given. */
export function scratchFolder() {
  const folder = mkdtempSync(path.join(tmpdir(), 'ringwire-files-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return (name = '', content) => {
    const file = path.join(folder, name);
    if (content !== undefined) {
      mkdirSync(path.dirname(file), { recursive: true });
      writeFileSync(file, content);
    }
    return file;
  };
}
