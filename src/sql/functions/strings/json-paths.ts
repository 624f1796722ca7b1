// get_json_object. Spark's reader takes single quotes, raw control characters and repeated keys, and stops at the end
// of the first value, so a strict parser would give null where it has an answer.
import { unsupported } from '../../sql-error.js';
import { STRING } from '../../typing/sql-type.js';
import type { Definitions } from '../definition.js';
import { inScript } from './building.js';

type Json =
  | { readonly kind: 'text' | 'word'; readonly value: string }
  | { readonly kind: 'array' | 'object'; readonly members: readonly Member[] };
type Member = readonly [key: string | number, value: Json];

/** A field, an index, or null for [*]. */
type Step = string | number | null;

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

/** A number with a fraction or an exponent is read as a double, and written as Java writes that. */
function writeWord(word: string): string {
  if (!/\d[.eE]/.test(word)) return word === '-0' ? '0' : word;
  const value = Number(word);
  const size = Math.abs(value);
  if (size === 0) return Object.is(value, -0) ? '-0.0' : '0.0';
  if (size > Number.MAX_SAFE_INTEGER || size < 1e-300) unsupported(`The number ${word} in get_json_object()`);
  const text = size >= 1e-3 && size < 1e7 ? String(value) : value.toExponential().replace(/e\+?/, 'E');
  return text.replace(/^-?\d+(?=E|$)/, '$&.0');
}

/** Jackson writes the digits of an escape in upper case, and escapes both halves of a surrogate pair. */
function quote(text: string): string {
  return JSON.stringify(text).replace(/\\u(....)|\\.|[\ud800-\udfff]/g, (found, code?: string) =>
    code || found.length === 1 ? `\\u${(code ?? found.charCodeAt(0).toString(16)).toUpperCase()}` : found,
  );
}

function write(json: Json): string {
  if (!('members' in json)) return json.kind === 'text' ? quote(json.value) : writeWord(json.value);
  const members = json.members.map(
    ([key, value]) => (typeof key === 'string' ? `${quote(key)}:` : '') + write(value),
  );
  return json.kind === 'array' ? `[${members.join(',')}]` : `{${members.join(',')}}`;
}

function parsePath(path: string): Step[] | undefined {
  if (!path.startsWith('$')) return undefined;
  const found = [
    ...path.slice(1).matchAll(/\.([^.[*\s][^.[]*)|\['([^'?*\s][^'?]*)'\]|\[(\d{1,9})\]|\[\*\]/gy),
  ];
  const steps = found.map(([, field, quoted, index]) => field ?? quoted ?? (index ? Number(index) : null));
  const wildcard = steps.indexOf(null);
  const isPlain =
    found.map(([text]) => text).join('') === path.slice(1) &&
    wildcard === steps.lastIndexOf(null) &&
    typeof steps[wildcard - 1] !== 'number';
  return isPlain
    ? steps
    : unsupported(`The JSON path ${path}`, undefined, "Use .name, ['name'], [0], and one [*] after a name.");
}

function select(json: Json, steps: readonly Step[]): Json[] {
  if (steps.length === 0) return [json];
  if (!('members' in json)) return [];
  const [step, ...rest] = steps;
  if (step === null) {
    return json.kind === 'array' ? json.members.flatMap(([, value]) => select(value, rest)) : [];
  }
  for (const [key, value] of json.members) {
    const isNullField = json.kind === 'object' && value.kind === 'word' && value.value === 'null';
    const found = key === step && !isNullField ? select(value, rest) : [];
    if (found.length > 0) return found;
  }
  return [];
}

function getJsonObject(text: string, path: string): string | undefined {
  const steps = parsePath(path);
  if (!steps) return undefined;
  let root: Json;
  try {
    root = parse(text);
  } catch (error) {
    if (error === MALFORMED) return undefined;
    throw error;
  }
  if (root.kind === 'word' && steps.length === 0 && root.value !== text.trim()) {
    unsupported('The JSON path $, on text that goes on after a number or a word,');
  }
  const [first, ...more] = select(root, steps);
  if (!first) return undefined;
  if (more.length > 0) return `[${[first, ...more].map(write).join(',')}]`;
  if (first.kind !== 'text' || steps.includes(null)) return write(first);
  return first.value.isWellFormed() ? first.value : unsupported('JSON with half of a surrogate pair');
}

export const JSON_PATHS: Definitions = {
  get_json_object: inScript(['string', 'string'], STRING, getJsonObject),
};
