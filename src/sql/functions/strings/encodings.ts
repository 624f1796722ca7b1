// Functions that write bytes as text, or text as bytes.
import { invalid, unsupported } from '../../sql-error.js';
import { BINARY, isNumeric, STRING } from '../../typing/sql-type.js';
import { type Definitions, simple } from '../definition.js';
import { isFirstBinary, overloaded, scalarUdf } from './builders.js';

const utf16be = (text: string): Buffer => Buffer.from(text, 'utf16le').swap16();

const CHARSETS = new Map<string, (text: string) => Buffer>([
  ['UTF-8', (text) => Buffer.from(text)],
  ['US-ASCII', (text) => Buffer.from(text.replace(/\P{ASCII}/gu, '?'))],
  ['ISO-8859-1', (text) => Buffer.from(text.replace(/[\u0100-\u{10ffff}]/gu, '?'), 'latin1')],
  ['UTF-16', (text) => utf16be(text && `\ufeff${text}`)],
  ['UTF-16BE', utf16be],
  ['UTF-16LE', (text) => Buffer.from(text, 'utf16le')],
]);

function encode(text: string, charset: string): Buffer {
  const write =
    CHARSETS.get(charset.toUpperCase()) ??
    unsupported(`The charset ${charset}`, undefined, `Use one of ${[...CHARSETS.keys()].join(', ')}.`);
  return write(text);
}

/** Decodes as MIME does, which skips characters outside the Base64 alphabet. */
function unbase64(text: string): Buffer {
  const clean = text.replace(/[^A-Za-z\d+/=]/g, '');
  const digits = clean.split('=', 1)[0]!;
  const padding = clean.slice(digits.length);
  const expected = ['', undefined, '==', '='][digits.length % 4];
  if (expected === undefined || (padding !== '' && (padding !== expected || !text.includes(padding)))) {
    invalid('unbase64() was given text that does not end as Base64 does.');
  }
  return Buffer.from(digits, 'base64');
}

function unhex(text: string): Buffer | undefined {
  return /[^\da-f]/i.test(text) ? undefined : Buffer.from(text.length % 2 === 0 ? text : `0${text}`, 'hex');
}

function urlDecode(text: string): string {
  if (/%(?![\da-f]{2})/i.test(text)) invalid('url_decode() needs two hexadecimal digits after each %.');
  try {
    return decodeURIComponent(text.replaceAll('+', ' '));
  } catch {
    return unsupported('url_decode() of bytes that are not UTF-8');
  }
}

export const ENCODINGS: Definitions = {
  encode: scalarUdf(['string', 'string'], BINARY, encode),
  // MIME's lines have 76 characters.
  base64: simple(
    ['binary'],
    STRING,
    (bytes) =>
      `rtrim(regexp_replace(base64(${bytes}), '.{76}', '\\0' || chr(13) || chr(10), 'g'), chr(13) || chr(10))`,
  ),
  unbase64: scalarUdf(['string'], BINARY, unbase64),
  hex: overloaded(
    ([value]) => value !== undefined && isNumeric(value.type),
    simple(['bigint'], STRING, (number) => `hex(${number})`),
    overloaded(
      isFirstBinary,
      simple(['binary'], STRING, (bytes) => `hex(${bytes})`),
      simple(['string'], STRING, (text) => `hex(${text})`),
    ),
  ),
  unhex: scalarUdf(['string'], BINARY, unhex),
  url_encode: scalarUdf(['string'], STRING, (text: string) =>
    new URLSearchParams([['', text]]).toString().slice(1),
  ),
  url_decode: scalarUdf(['string'], STRING, urlDecode),
};
