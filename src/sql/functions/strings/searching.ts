// Functions that look for one value in another, or compare two.
import { distance } from 'fastest-levenshtein';
import { unsupported } from '../../sql-error.js';
import { bindOnce } from '../../typing/expr.js';
import { BOOLEAN, INT, STRING } from '../../typing/sql-type.js';
import { type Definitions, type Scalar, simple } from '../definition.js';
import { isBinary, nullIntolerant, overloaded, scalarUdf } from './builders.js';

// Limits levenshtein(), whose time grows with the product of the lengths. The limit also keeps the distinct
// characters of both texts within 16 bits.
const MAX_COMPARED = 30_000;

function substringTest(engineName: string, onBytes: (bytes: Buffer, part: Buffer) => boolean): Scalar {
  return overloaded(
    (args) => args.every(isBinary),
    scalarUdf(['binary', 'binary'], BOOLEAN, onBytes),
    simple(['string', 'string'], BOOLEAN, (text, part) => `${engineName}(${text}, ${part})`),
  );
}

function locate(part: string, text: string, start?: string): string {
  if (start === undefined) return `instr(${text}, ${part})`;
  return bindOnce([part, text, start], (part, text, start) => {
    const found = `nullif(instr(substr(${text}, greatest(${start}, 1)), ${part}), 0)`;
    return `CASE WHEN ${start} IS NULL THEN 0 WHEN ${part} IS NULL OR ${text} IS NULL THEN NULL
      WHEN ${start} < 1 THEN 0 WHEN ${part} = '' THEN 1 ELSE coalesce(${found} + ${start} - 1, 0) END`;
  });
}

function levenshtein(a: string, b: string, threshold = Infinity): number {
  if (Math.max(a.length, b.length) > MAX_COMPARED) {
    unsupported(`levenshtein() of more than ${MAX_COMPARED} characters`);
  }
  // The library compares UTF-16 units, so each distinct code point is mapped to a single unit.
  const units = new Map<string, string>();
  const narrow = (text: string): string =>
    Array.from(text, (char) => {
      if (!units.has(char)) units.set(char, String.fromCharCode(units.size));
      return units.get(char);
    }).join('');
  const edits = distance(narrow(a), narrow(b));
  return edits > threshold ? -1 : edits;
}

export const SEARCHING: Definitions = {
  contains: substringTest('contains', (bytes, part) => bytes.includes(part)),
  startswith: substringTest('starts_with', (bytes, part) => part.equals(bytes.subarray(0, part.length))),
  endswith: substringTest('suffix', (bytes, part) =>
    part.equals(bytes.subarray(Math.max(0, bytes.length - part.length))),
  ),
  instr: simple(['string', 'string'], INT, (text, part) => locate(part, text)),
  'locate position': simple(['string', 'string', 'int?'], INT, locate),
  replace: simple(
    ['string', 'string', 'string?'],
    STRING,
    (text, part, other = "''") => `replace(${text}, ${part}, ${other})`,
  ),
  find_in_set: nullIntolerant(
    ['string', 'string'],
    INT,
    (member, set) => `coalesce(list_position(string_split(${set}, ','), ${member}), 0)`,
  ),
  levenshtein: scalarUdf(['string', 'string', 'int?'], INT, levenshtein),
};
