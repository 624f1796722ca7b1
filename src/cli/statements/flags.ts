import type { Flag } from '../flags/spec.js';

export const FORMATS = ['table', 'vertical', 'csv', 'jsonl'] as const;

export type Format = (typeof FORMATS)[number];

export const STATEMENTS: readonly Flag[] = [
  {
    name: '--execute',
    short: '-e',
    value: 'text',
    kind: 'repeated',
    excludes: ['--file'],
    help: 'Statements, with ; between them. Repeatable.',
  },
  { name: '--file', short: '-f', value: 'path', kind: 'file', help: 'A file of statements.' },
  { name: '--format', value: 'name', choices: FORMATS, help: 'Default: table.' },
];

/** What those flags set. */
export interface StatementFlags {
  readonly execute?: readonly string[];
  readonly file?: Buffer;
  readonly format?: Format;
}
