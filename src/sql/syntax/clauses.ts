// The pieces that several commands share.
import { invalid, type Span, unsupported } from '../sql-error.js';
import type { Tokens } from './tokens.js';

export type Name = Span & { readonly parts: readonly string[] };
export type Properties = Readonly<Record<string, string>>;

const CASSANDRA = ['cassandra', 'org.apache.spark.sql.cassandra'];

/** Throws if one of these phrases comes next. The message names the phrase after `lead`, the words that preceded it. */
export function rejectUnsupported(tokens: Tokens, lead: string, ...phrases: string[]): void {
  const found = phrases.find((phrase) => tokens.at(...phrase.split(' ')));
  if (found) unsupported(`${lead} ${found}`.trim(), tokens.peek());
}

export function acceptNamespaceWord(tokens: Tokens): boolean {
  return tokens.atName(1) && tokens.acceptOne('NAMESPACE', 'DATABASE', 'SCHEMA') !== undefined;
}

/** What follows USING, in lower case. */
export function parseFormat<Format extends string>(tokens: Tokens, ...allowed: Format[]): Format {
  const name = tokens.dottedName('a format');
  const text = name.parts.join('.').toLowerCase();
  const format = CASSANDRA.includes(text) ? 'cassandra' : text;
  return (
    allowed.find((each) => each === format) ??
    unsupported(`USING ${text}`, name, `Here it can be ${allowed.join(' or ')}.`)
  );
}

export function parseKey(tokens: Tokens): string {
  return tokens.atName() ? tokens.dottedName().parts.join('.') : tokenText(tokens, 'a key');
}

/** `(key = 'value', 'other key' 5)` */
export function parseProperties(tokens: Tokens): Properties {
  const seen = new Set<string>();
  const entry = (): [string, string] => {
    const first = tokens.peek();
    const key = parseKey(tokens);
    if (seen.has(key.toLowerCase())) invalid(`"${key}" is given twice.`, first);
    seen.add(key.toLowerCase());
    tokens.accept('=');
    const sign = tokens.peek(1).kind === 'number' && tokens.accept('-') ? '-' : '';
    if (tokens.peek().kind === 'number') return [key, sign + tokens.take().text];
    return [key, tokens.acceptOne('TRUE', 'FALSE')?.toLowerCase() ?? tokens.string('a value in quotes')];
  };
  return Object.fromEntries(tokens.parenthesised(() => tokens.list(entry)));
}

// Takes one string without joining it to the next, because a value may directly follow its key.
function tokenText(tokens: Tokens, what: string): string {
  return tokens.peek().kind === 'string' ? tokens.take().text : tokens.expected(what);
}
