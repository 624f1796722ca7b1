import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import path from 'node:path';

export const HISTORY_SIZE = 1000;

const file = (name: string): string => process.env.RINGWIRE_HISTORY ?? path.join(homedir(), name);

/** Any text in a statement about a role counts, as the word PASSWORD may be mistyped. */
export function mayHoldPassword(input: string): boolean {
  return /password|cassandra:\/\/[^\s/]*@|\b(?:CREATE|ALTER)\s+(?:ROLE|USER)\b[^;]*['$]|^\s*LOGIN\s/i.test(
    input,
  );
}

/** Returns the newest entry first, as readline expects. The shell works without a history, so failures are ignored. */
export function readHistory(name: string): string[] {
  try {
    const lines = readFileSync(file(name), 'utf8').split('\n').filter(Boolean);
    const kept = lines.slice(-HISTORY_SIZE);
    if (lines.length > 2 * HISTORY_SIZE) writeFileSync(file(name), `${kept.join('\n')}\n`);
    return kept.reverse();
  } catch {
    return [];
  }
}

/**
 * The history entries for some input. Its lines are joined into one, unless a comment or a quoted line end would change
 * the meaning. Input that may hold a password gets no entry.
 */
export function entriesOf(input: string): string[] {
  if (mayHoldPassword(input)) return [];
  const lines = input.split('\n').filter((line) => line.trim() !== '');
  const keepsLines = lines.some(
    (line) =>
      line.includes('--') ||
      /['"`]|\/\/|\$\$|^\s*consistency\b/i.test(line.replace(/(['"`])(?:\\.|(?!\1).)*\1/g, '')),
  );
  return keepsLines ? lines : [lines.map((line) => line.trim()).join(' ')];
}

export function appendHistory(name: string, entries: readonly string[]): void {
  try {
    if (entries.length > 0) appendFileSync(file(name), `${entries.join('\n')}\n`, { mode: 0o600 });
  } catch {
    // The shell works without a history.
  }
}
