// JSON as Spark reads and writes it. Spark accepts single quotes, raw control characters and repeated keys, and
// stops at the end of the first value. A strict parser would give null where Spark has an answer.
import { unsupported } from '../../sql-error.js';

export type Json =
  | { readonly kind: 'text' | 'word'; readonly value: string }
  | { readonly kind: 'array' | 'object'; readonly members: readonly Member[] };
type Member = readonly [key: string | number, value: Json];

const MAX_DEPTH = 500;

const TOKEN =
  /[ \t\r\n]*("[^"\\]*(?:\\[^][^"\\]*)*"|'[^'\\]*(?:\\[^][^'\\]*)*'|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null|[[\]{}:,])/y;
const ESCAPES: Partial<Record<string, string>> = {
  b: '\b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  '"': '"',
  "'": "'",
  '/': '/',
  '\\': '\\',
};

// One instance, as malformed text is common and a stack trace is slow.
const MALFORMED = new SyntaxError('Malformed JSON');

function malformed(): never {
  throw MALFORMED;
}

function unquote(token: string): string {
  if (!/^["']/.test(token)) malformed();
  return token
    .slice(1, -1)
    .replace(/\\(?:u([\da-fA-F]{4})|([^]))/g, (_, code?: string, char?: string) =>
      code ? String.fromCharCode(parseInt(code, 16)) : (ESCAPES[char!] ?? malformed()),
    );
}

function parse(text: string): Json {
  TOKEN.lastIndex = 0;
  const next = (): string => TOKEN.exec(text)?.[1] ?? malformed();
  const read = (token: string, depth: number): Json => {
    if (depth > MAX_DEPTH) unsupported(`JSON that is nested more than ${MAX_DEPTH} deep`);
    if (/^[-\w]/.test(token)) return { kind: 'word', value: token };
    if (token !== '[' && token !== '{') return { kind: 'text', value: unquote(token) };
    const [kind, close] = token === '[' ? (['array', ']'] as const) : (['object', '}'] as const);
    const members: Member[] = [];
    for (let first = next(); first !== close; first = next()) {
      if (members.length > 0) first = first === ',' ? next() : malformed();
      const key = kind === 'array' ? members.length : unquote(first);
      if (kind === 'object') first = next() === ':' ? next() : malformed();
      members.push([key, read(first, depth + 1)]);
    }
    return { kind, members };
  };
  return read(next(), 0);
}

/** `undefined` if the text is malformed. */
export function readJson(text: string): Json | undefined {
  try {
    return parse(text);
  } catch (error) {
    if (error === MALFORMED) return undefined;
    throw error;
  }
}

/** Whether a string of this well-formed text has a control character that is not escaped. */
export function hasRawControl(text: string): boolean {
  return (
    /\p{Cc}/u.test(text) &&
    [...text.matchAll(new RegExp(TOKEN, 'gy'))].some(([, token]) => /\p{Cc}/u.test(token!))
  );
}

export const isNull = (json: Json): boolean => json.kind === 'word' && json.value === 'null';

export const wellFormed = (text: string): string =>
  text.isWellFormed() ? text : unsupported('JSON with half of a surrogate pair');

/** A number with a fraction or an exponent is read as a double, and written as Java writes that. */
function writeWord(word: string): string {
  if (!/\d[.eE]/.test(word)) return word === '-0' ? '0' : word;
  const value = Number(word);
  const size = Math.abs(value);
  if (size === 0) return Object.is(value, -0) ? '-0.0' : '0.0';
  if (size > Number.MAX_SAFE_INTEGER || size < 1e-300) unsupported(`The number ${word} in JSON`);
  const text = size >= 1e-3 && size < 1e7 ? String(value) : value.toExponential().replace(/e\+?/, 'E');
  return text.replace(/^-?\d+(?=E|$)/, '$&.0');
}

/** Jackson writes the digits of an escape in upper case, and escapes both halves of a surrogate pair. */
export function quote(text: string): string {
  return JSON.stringify(text).replace(/\\u(....)|\\.|[\ud800-\udfff]/g, (found, code?: string) =>
    code || found.length === 1 ? `\\u${(code ?? found.charCodeAt(0).toString(16)).toUpperCase()}` : found,
  );
}

export function write(json: Json): string {
  if (!('members' in json)) return json.kind === 'text' ? quote(json.value) : writeWord(json.value);
  const members = json.members.map(
    ([key, value]) => (typeof key === 'string' ? `${quote(key)}:` : '') + write(value),
  );
  return json.kind === 'array' ? `[${members.join(',')}]` : `{${members.join(',')}}`;
}
