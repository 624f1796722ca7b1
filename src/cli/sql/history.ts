import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import path from 'node:path';

export const HISTORY_SIZE = 1000;

const file = (): string => process.env.RINGWIRE_HISTORY ?? path.join(homedir(), '.ringwire_history');

/** The newest first, as readline has them. A shell works without a history, so no failure here is an error. */
export function readHistory(): string[] {
  try {
    const lines = readFileSync(file(), 'utf8').split('\n').filter(Boolean);
    const kept = lines.slice(-HISTORY_SIZE);
    if (lines.length > 2 * HISTORY_SIZE) writeFileSync(file(), `${kept.join('\n')}\n`);
    return kept.reverse();
  } catch {
    return [];
  }
}

/** The entries that recall some input: one line, unless a comment or a quoted line end would make that mean something else. */
export function entriesOf(input: string): string[] {
  if (/password|cassandra:\/\/[^\s/]*@/i.test(input)) return [];
  const lines = input.split('\n').filter((line) => line.trim() !== '');
  const keepsLines = lines.some(
    (line) => line.includes('--') || /['"`]/.test(line.replace(/(['"`])(?:\\.|(?!\1).)*\1/g, '')),
  );
  return keepsLines ? lines : [lines.map((line) => line.trim()).join(' ')];
}

export function appendHistory(entries: readonly string[]): void {
  try {
    if (entries.length > 0) appendFileSync(file(), `${entries.join('\n')}\n`, { mode: 0o600 });
  } catch {
    // See readHistory.
  }
}
