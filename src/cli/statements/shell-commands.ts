// The lines that the shell answers itself. They need no `;`.
import { FORMATS } from './flags.js';
import type { Language } from './language.js';
import type { StatementRunner } from './statement-runner.js';

const HELP = [
  'A statement may span lines, and ends with ;',
  '  format NAME        Show rows as table, vertical, csv or jsonl',
  '  expand on|off      The same as format vertical, and format table',
  '  help               Show this',
  '  exit, Ctrl-D       Leave',
  '  Tab                Complete a name',
  '  Ctrl-C             Cancel the statement that is running, or being typed',
];

const EXPANSIONS = new Map([
  ['on', 'vertical'],
  ['off', 'table'],
]);

export function isExit(line: string): boolean {
  return /^\s*(?:exit|quit)\s*;?\s*$/i.test(line);
}

/** Carries out a command, and returns its answer. A line that is no command gives undefined. */
export function runShellCommand(
  line: string,
  language: Language,
  runner: StatementRunner,
): string | undefined {
  const [, command, value] =
    /^(help|\?|format|expand)(?:\s+(\w+))?\s*;?$/.exec(line.trim().toLowerCase()) ?? [];
  if (command === undefined) return undefined;
  if (command === 'help' || command === '?') return [...HELP, ...language.help].join('\n');
  if (value !== undefined) {
    const wanted = command === 'expand' ? EXPANSIONS.get(value) : value;
    const format = FORMATS.find((each) => each === wanted);
    if (!format) {
      return command === 'expand'
        ? 'Say expand on, or expand off.'
        : `The formats are ${FORMATS.join(', ')}.`;
    }
    runner.format = format;
  }
  return `The format is ${runner.format}.`;
}
