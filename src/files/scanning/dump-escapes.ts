import type { DumpRules } from '../values/index.js';
import { BACKSLASH } from './record-scanner.js';

const NUMERIC_ESCAPE = /^(?:[0-7]{1,3}|x[\da-fA-F]{1,2})/;

/** Writes a field of a database's dump without its escapes at `start`, and returns its end. A `quote` may be doubled. */
export function unescapeDump(
  rules: DumpRules,
  field: Buffer,
  out: Buffer,
  start: number,
  quote: number,
): number {
  let to = start;
  for (let at = 0; at < field.length; at++) {
    const byte = field[at]!;
    if (byte !== BACKSLASH || at + 1 === field.length) {
      out[to++] = byte;
      if (byte === quote) at++;
      continue;
    }
    const escaped = field[++at]!;
    const control = rules.escapes[String.fromCharCode(escaped)];
    const mayBeNumeric = rules.isPostgres && control === undefined && escaped !== BACKSLASH;
    const digits = mayBeNumeric ? NUMERIC_ESCAPE.exec(field.toString('latin1', at, at + 3))?.[0] : undefined;
    if (digits === undefined) {
      out[to++] = control ?? escaped;
    } else {
      out[to++] = digits.startsWith('x') ? parseInt(digits.slice(1), 16) : parseInt(digits, 8);
      at += digits.length - 1;
    }
  }
  return to;
}
