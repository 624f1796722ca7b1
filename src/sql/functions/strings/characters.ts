// Functions of single characters: their case, their codes and their sound.
import { unsupported } from '../../sql-error.js';
import type { Expr } from '../../typing/expr.js';
import { INT, STRING } from '../../typing/sql-type.js';
import { bindArguments, type Definitions, scalar, simple } from '../definition.js';
import { mapText, nullIntolerant, scalarUdf } from './builders.js';

// Java recognises a final sigma by word boundaries, and JavaScript by the neighbouring characters. They agree
// on a sigma that starts a word, stands before a letter, or ends a word after a letter. This matches any other.
const AMBIGUOUS_SIGMA =
  /(?<!^|[ \t\r\n])Σ(?![\p{Lu}\p{Ll}])(?!(?<=[\p{Lu}\p{Ll}]Σ)[.,;:!?)"'»]{0,3}(?:[ \t\r\n]|$))/u;

function lowerCase(text: string): string {
  if (text.includes('Σ') && AMBIGUOUS_SIGMA.test(text)) {
    unsupported('The lower case of a Σ that is next to a digit, a mark or a symbol');
  }
  return text.toLowerCase();
}

export const lower = (text: Expr): Expr => mapText('lower', text, lowerCase);

/** Java's Character.toTitleCase, which gives one character for one. */
function titleCase(letter: string): string {
  const digraph = 'ǆǉǌǳ'.indexOf(letter);
  if (digraph >= 0) return 'ǅǈǋǲ'.charAt(digraph);
  if (/[ᾀ-ᾇᾐ-ᾗᾠ-ᾧ]/.test(letter)) return String.fromCharCode(letter.charCodeAt(0) + 8);
  if (/[ᾳῃῳ]/.test(letter)) return String.fromCharCode(letter.charCodeAt(0) + 9);
  const upper = letter.toUpperCase();
  const isGeorgian = /[ა-ჿ]/.test(letter);
  return upper.length > 1 || isGeorgian ? letter : upper;
}

// The codes of A to Z. Two equal codes are both kept if a 0 stands between them, but not if a 7 does.
const SOUNDEX_CODES = '01230127022455012623017202';

function soundex(text: string): string {
  if (!/^[a-z]/i.test(text)) return text;
  const soundOf = (char: string): string =>
    /[a-z]/i.test(char) ? SOUNDEX_CODES.charAt(char.toUpperCase().charCodeAt(0) - 65) : '0';
  let code = text.charAt(0).toUpperCase();
  let last = soundOf(code);
  for (let i = 1; i < text.length && code.length < 4; i++) {
    const sound = soundOf(text.charAt(i));
    if (sound === '7') continue;
    if (sound !== '0' && sound !== last) code += sound;
    last = sound;
  }
  return code.padEnd(4, '0');
}

/** If `from` repeats a character, the first counts. A character that maps to U+0000 is dropped, as in Spark. */
function translate(text: string, from: string, to: string): string {
  const targets = Array.from(to);
  const table = new Map(Array.from(from, (char, i) => [char, targets[i] ?? '\0'] as const).reverse());
  return Array.from(text, (char) => table.get(char)?.replace('\0', '') ?? char).join('');
}

export const CHARACTERS: Definitions = {
  'upper ucase': scalar((args, call) =>
    mapText('upper', bindArguments(args, call, ['string'])[0]!, (text) => text.toUpperCase()),
  ),
  'lower lcase': scalar((args, call) => lower(bindArguments(args, call, ['string'])[0]!)),
  initcap: scalarUdf(['string'], STRING, (text: string) =>
    lowerCase(text).replace(/(?<![^ ])[^ ]/g, titleCase),
  ),
  ascii: simple(['string'], INT, (text) => `ascii(${text})`),
  'chr char': nullIntolerant(
    ['bigint'],
    STRING,
    (code) => `CASE WHEN ${code} < 0 THEN '' ELSE chr(CAST(${code} & 255 AS INTEGER)) END`,
  ),
  soundex: scalarUdf(['string'], STRING, soundex),
  translate: scalarUdf(['string', 'string', 'string'], STRING, translate),
};
