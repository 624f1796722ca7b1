// Functions that measure a value or take a part of it. Positions count code points, or bytes, from 1.
import { invalid } from '../../sql-error.js';
import { typed } from '../../typing/expr.js';
import { BINARY, INT, STRING } from '../../typing/sql-type.js';
import { bindArguments, type Definitions, type Scalar, scalar, simple } from '../definition.js';
import { isBinary, isFirstBinary, mapText, nullIntolerant, overloaded, scalarUdf } from './builders.js';

const MAX_INT = 2 ** 31 - 1;

/** Position 0 is position 1. A part that starts before the value loses what lies outside it. */
function substring(text: string, position: string, length = String(MAX_INT)): string {
  const start = `(CASE WHEN ${position} < 0 THEN length(${text}) + ${position} ELSE greatest(${position}, 1) - 1 END)`;
  return `substr(${text}, greatest(${start}, 0) + 1, greatest(least(${start}, 0) + ${length}, 0))`;
}

function subBytes(bytes: Buffer, position: number, length = MAX_INT): Buffer {
  const start = position < 0 ? bytes.length + position : Math.max(position, 1) - 1;
  return bytes.subarray(Math.max(start, 0), Math.max(start + length, 0));
}

function overlay(text: string, insert: string, position: string, length = '-1'): string {
  const end = `CAST(${position} + CASE WHEN ${length} < 0 THEN length(${insert}) ELSE ${length} END AS INTEGER)`;
  return `${substring(text, '1', `(${position} - 1)`)} || ${insert} || ${substring(text, end)}`;
}

function overlayBytes(bytes: Buffer, insert: Buffer, position: number, length = -1): Buffer {
  const end = (position + (length < 0 ? insert.length : length)) | 0;
  return Buffer.concat([subBytes(bytes, 1, (position - 1) | 0), insert, subBytes(bytes, end)]);
}

/** Delimiters that overlap are each counted. */
function substringIndex(text: string, delimiter: string, count: number): string {
  if (delimiter === '' || count === 0) return '';
  let at = count > 0 ? -1 : text.length;
  for (let left = Math.abs(count); left > 0; left--) {
    if (count > 0) at = text.indexOf(delimiter, at + 1);
    else at = at === 0 ? -1 : text.lastIndexOf(delimiter, at - 1);
    if (at < 0) return text;
  }
  return count > 0 ? text.slice(0, at) : text.slice(at + delimiter.length);
}

function splitPart(text: string, delimiter: string, n: string): string {
  const parts = `CASE WHEN ${delimiter} = '' THEN [${text}] ELSE string_split(${text}, ${delimiter}) END`;
  return `CASE WHEN ${n} = 0 THEN error('split_part() counts from 1 or from -1, so there is no part 0.')
    ELSE coalesce(list_extract(${parts}, ${n}), '') END`;
}

function lengthFunction(engineName: string, factor = ''): Scalar {
  return overloaded(
    isFirstBinary,
    simple(['binary'], INT, (bytes) => `octet_length(${bytes})${factor}`),
    simple(['string'], INT, (text) => `${engineName}(${text})${factor}`),
  );
}

// The character to trim is always given, because by default DuckDB trims every kind of space.
const SPACE = "' '";

function trimFunction(name: string): Scalar {
  return simple(
    ['string', 'string?'],
    STRING,
    (...args) => `${name}(${args.at(-1)}, ${args.length > 1 ? args[0] : SPACE})`,
  );
}

export const SUBSTRINGS: Definitions = {
  'length len char_length character_length': lengthFunction('length'),
  octet_length: lengthFunction('strlen'),
  bit_length: lengthFunction('strlen', ' * 8'),
  'substring substr': overloaded(
    isFirstBinary,
    scalarUdf(['binary', 'int', 'int?'], BINARY, subBytes),
    overloaded(
      ([, ...bounds]) =>
        bounds.every(({ type, constant }) => type.kind === 'int' && Number(constant?.value) > 0),
      simple(['string', 'int', 'int?'], STRING, (...args) => `substr(${args.join(', ')})`),
      nullIntolerant(['string', 'int', 'int?'], STRING, substring),
    ),
  ),
  left: overloaded(
    isFirstBinary,
    scalarUdf(['binary', 'int'], BINARY, (bytes: Buffer, n: number) => subBytes(bytes, 1, n)),
    nullIntolerant(['string', 'int'], STRING, (text, n) => `left(${text}, greatest(${n}, 0))`),
  ),
  right: nullIntolerant(['string', 'int'], STRING, (text, n) => `right(${text}, greatest(${n}, 0))`),
  overlay: overloaded(
    ([value, insert]) => isBinary(value) || isBinary(insert),
    scalar((args, call) =>
      isBinary(args[0]) && isBinary(args[1])
        ? scalarUdf(['binary', 'binary', 'int', 'int?'], BINARY, overlayBytes).build(args, call)
        : invalid('overlay() takes two strings or two binaries.'),
    ),
    nullIntolerant(['string', 'string', 'int', 'int?'], STRING, overlay),
  ),
  substring_index: scalarUdf(['string', 'string', 'int'], STRING, substringIndex),
  split_part: nullIntolerant(['string', 'string', 'int'], STRING, splitPart),
  trim: trimFunction('trim'),
  ltrim: trimFunction('ltrim'),
  rtrim: trimFunction('rtrim'),
  btrim: simple(['string', 'string?'], STRING, (text, characters = SPACE) => `trim(${text}, ${characters})`),
  reverse: scalar((args, call) => {
    const isArray = args[0]?.type.kind === 'array';
    const value = bindArguments(args, call, [isArray ? 'any' : 'string'])[0]!;
    return isArray
      ? typed(value.type, `list_reverse(${value.sql})`)
      : mapText('reverse', value, (text) => Array.from(text).reverse().join(''));
  }),
};
