import { type Span, SqlError } from '../sql-error.js';

export interface Token extends Span {
  /** A `word` is a keyword or a name. A `name` stood in backquotes, and so is no keyword. */
  readonly kind: 'word' | 'name' | 'string' | 'number' | 'symbol' | 'end';
  /** Without quotes or escapes. */
  readonly text: string;
  /** What a keyword or a symbol is compared with: its text in capitals. Empty for the other kinds. */
  readonly key: string;
}

const SPACE = /[\s\uFEFF]+|--[^\r\n]*/y;
const NUMBER = /(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?(?:bd|[ysldf])?(?![\w.])/iy;
const WORD = /\w+/y;
const SYMBOL = /<=>|<>|<=|>=|![=<>]|==|\|\||->|[-+*/%(),.;<>=[\]&|^~?:!]/y;

// Numbers are tried first, because WORD matches digits too.
const UNQUOTED_TOKENS = [
  ['number', NUMBER],
  ['word', WORD],
  ['symbol', SYMBOL],
] as const;
const ESCAPE = /\\(?:u([\da-fA-F]{4})|U([\da-fA-F]{8})|([01][0-7]{2})|([^]))/g;
// `\%` and `\_` keep their backslash, for LIKE.
const ESCAPED: Partial<Record<string, string>> = {
  0: '\0',
  b: '\b',
  n: '\n',
  r: '\r',
  t: '\t',
  Z: '\x1A',
  '%': '\\%',
  _: '\\_',
};

/** A quote or a comment is still open at the end of the text. More text could mend that. */
export class Unterminated extends SqlError {}

/** The last token is `end`. */
export function* tokenize(text: string, from = 0): Generator<Token, void> {
  for (let start = from; start < text.length;) {
    const space = matchAt(SPACE, text, start)?.length ?? commentLength(text, start);
    if (space > 0) {
      start += space;
      continue;
    }
    const token = quoted(text, start) ?? unquoted(text, start);
    if (!token) {
      const character = String.fromCodePoint(text.codePointAt(start)!);
      const advice = /\p{L}/u.test(character) ? ' A name with such letters needs `backquotes`.' : '';
      throw new SqlError('SQL_SYNTAX', `${JSON.stringify(character)} cannot stand here.${advice}`, {
        start,
        end: start + 1,
      });
    }
    yield token;
    start = token.end;
  }
  yield { kind: 'end', text: '', key: '', start: text.length, end: text.length };
}

function matchAt(pattern: RegExp, text: string, start: number): string | undefined {
  pattern.lastIndex = start;
  return pattern.exec(text)?.[0];
}

function unquoted(text: string, start: number): Token | undefined {
  for (const [kind, pattern] of UNQUOTED_TOKENS) {
    const found = matchAt(pattern, text, start);
    if (found === undefined) continue;
    const key = kind === 'number' ? '' : found.toUpperCase();
    return { kind, text: found, key, start, end: start + found.length };
  }
  return undefined;
}

/** Comments nest. A hint is a comment too. */
function commentLength(text: string, start: number): number {
  if (!text.startsWith('/*', start)) return 0;
  const marks = /\/\*|\*\//g;
  marks.lastIndex = start + 2;
  for (let depth = 1; depth > 0;) {
    const mark = marks.exec(text);
    if (!mark) throw new Unterminated('SQL_SYNTAX', 'This comment is not closed.', { start, end: start + 2 });
    depth += mark[0] === '/*' ? 1 : -1;
  }
  return marks.lastIndex - start;
}

function quoted(text: string, start: number): Token | undefined {
  const isRaw = /^r['"]/i.test(text.slice(start, start + 2));
  const open = start + Number(isRaw);
  const quote = text[open];
  if (quote !== "'" && quote !== '"' && quote !== '`') return undefined;
  const isName = quote === '`';
  let at = open + 1;
  for (; at < text.length; at++) {
    if (isName ? text.startsWith('``', at) : !isRaw && text[at] === '\\') at++;
    else if (text[at] === quote) break;
  }
  if (at >= text.length) {
    throw new Unterminated('SQL_SYNTAX', 'This quote is not closed.', { start, end: open + 1 });
  }
  const body = text.slice(open + 1, at);
  const span = { start, end: at + 1 };
  if (isName) return { kind: 'name', text: body.replaceAll('``', '`'), key: '', ...span };
  return { kind: 'string', text: isRaw ? body : unescape(body, span), key: '', ...span };
}

function unescape(body: string, span: Span): string {
  return body.replace(ESCAPE, (_, unit?: string, point?: string, octal?: string, other?: string) => {
    if (other !== undefined) return ESCAPED[other] ?? other;
    const code = octal ? parseInt(octal, 8) : parseInt(unit ?? point!, 16);
    if (code > 0x10ffff) throw new SqlError('SQL_SYNTAX', `\\U${point!} is no character.`, span);
    return String.fromCodePoint(code);
  });
}
