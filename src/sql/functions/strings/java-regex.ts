// Reads a regular expression of Java's, and writes one that means the same to RE2, which the engine uses.
import { invalid, unsupported } from '../../sql-error.js';

/** A kind of input on which Java's pattern and the translated one would still differ. */
export interface Hazard {
  /** An RE2 pattern that matches such input. */
  readonly source: string;
  readonly what: string;
}

export interface Piece {
  readonly source: string;
  readonly canBeEmpty: boolean;
  /** Whether it matches only at the start of the text. */
  readonly isAnchored: boolean;
}

export interface Regex extends Piece {
  /** The name, or '', of each capturing group. */
  readonly groups: readonly string[];
  readonly hazards: readonly Hazard[];
  /** Whether it has ^, \A, \b or \B, which depend on the text before a match. */
  readonly looksBack: boolean;
}

const MAX_PATTERN_LENGTH = 100_000;
const MAX_DEPTH = 100;
const MAX_REPEAT = 1000;

const BREAKS = '\\n\\r\\x{85}\\x{2028}\\x{2029}';
const FINAL_BREAK = '$ in a regular expression, on text that ends with a line break,';
const WORD_BOUND: Hazard = {
  source: '[^\\x00-\\x7f\\p{P}\\p{Z}\\p{Sc}\\p{Sm}]|[\\x{10000}-\\x{10ffff}]',
  what: '\\b or \\B in a regular expression, on text with letters or symbols outside ASCII,',
};

const CONTROLS: Partial<Record<string, string>> = {
  t: '\t',
  n: '\n',
  r: '\r',
  f: '\f',
  a: '\x07',
  e: '\x1b',
};
// RE2's own \s lacks the vertical tab.
const CLASSES: Partial<Record<string, string>> = {
  d: '\\d',
  D: '\\D',
  w: '\\w',
  W: '\\W',
  s: '[:space:]',
  S: '[:^space:]',
  h: '\\t \\xa0\\x{1680}\\x{180e}\\x{2000}-\\x{200a}\\x{202f}\\x{205f}\\x{3000}',
  v: `\\x0b\\f${BREAKS}`,
};
const POSIX_CLASS = /^(Lower|Upper|ASCII|Alpha|Digit|Alnum|Punct|Graph|Print|Blank|Cntrl|XDigit|Space)$/;
const CATEGORY = /^(L[ultmo]?|M[nce]?|N[dlo]?|P[cdseifo]?|S[mcko]?|Z[slp]?|C[cf])$/;

const refuse = (what: string): never => unsupported(`${what} in a regular expression`);
const malformed = (what: string): never => invalid(`The regular expression has ${what}.`);
const consuming = (source: string): Piece => ({ source, canBeEmpty: false, isAnchored: false });
const assertion = (source: string, isAnchored = false): Piece => ({ source, canBeEmpty: true, isAnchored });

export function characterSource(char: string): string {
  return /^\w$/.test(char) ? char : `\\x{${char.codePointAt(0)!.toString(16)}}`;
}

/** With `onlyTests`, the translation is right about whether there is a match, but not about where it is. */
export function translateRegex(pattern: string, onlyTests: boolean): Regex {
  if (pattern.length > MAX_PATTERN_LENGTH) refuse(`More than ${MAX_PATTERN_LENGTH} characters`);
  return new Translator(pattern, onlyTests).translate();
}

class Translator {
  private at = 0;
  private flags = '';
  private looksBack = false;
  private readonly groups: string[] = [];
  private readonly hazards = new Map<string, Hazard>();
  private readonly pattern: string;
  private readonly onlyTests: boolean;

  constructor(pattern: string, onlyTests: boolean) {
    this.pattern = pattern.replace(/\\Q([^]*?)(?:\\E|$)|\\[^]/g, (escape, quoted?: string) =>
      quoted === undefined
        ? escape
        : Array.from(quoted, (char) => `\\x{${char.codePointAt(0)!.toString(16)}}`).join(''),
    );
    this.onlyTests = onlyTests;
  }

  translate(): Regex {
    this.flags = this.take(/(?:\(\?[is]+\))*/y)![0];
    const whole = this.alternatives(0);
    if (this.at < this.pattern.length) malformed('a ) that closes nothing');
    return { ...whole, groups: this.groups, hazards: [...this.hazards.values()], looksBack: this.looksBack };
  }

  private peek(token: RegExp): RegExpExecArray | null {
    token.lastIndex = this.at;
    return token.exec(this.pattern);
  }

  private take(token: RegExp): RegExpExecArray | null {
    const match = this.peek(token);
    this.at += match?.[0].length ?? 0;
    return match;
  }

  private alternatives(depth: number): Piece {
    if (depth > MAX_DEPTH) refuse(`Nesting more than ${MAX_DEPTH} deep`);
    const branches: Piece[][] = [[]];
    while (!this.peek(/\)|$/y)) {
      if (this.take(/\|/y)) branches.push([]);
      else branches.at(-1)!.push(this.repetition(depth, branches.at(-1)!.at(-1)));
    }
    return {
      source: branches.map((pieces) => pieces.map(({ source }) => source).join('')).join('|'),
      canBeEmpty: branches.some((pieces) => pieces.every(({ canBeEmpty }) => canBeEmpty)),
      isAnchored: branches.every(([first]) => first?.isAnchored),
    };
  }

  private repetition(depth: number, previous: Piece | undefined): Piece {
    const outerGroups = this.groups.length + (this.peek(/\((?!\?:)/y) ? 1 : 0);
    const atom = this.take(/\$|\\Z/y) ? this.lineEnd(depth, previous) : this.atom(depth);
    const [, sign, low, comma, high, mode] = this.take(/(?:([*+?])|\{(\d+)(,)?(\d*)\})([?+]?)/y) ?? [];
    if (mode === undefined) return atom;
    if (mode === '+') refuse('A possessive quantifier');
    const [min, max] = [sign === '+' ? 1 : Number(low ?? 0), Number(high || (low ?? 1))];
    if (max < min) malformed('a count whose least is above its most');
    if (max > MAX_REPEAT) refuse(`A count above ${MAX_REPEAT}`);
    if (sign !== '?' && atom.canBeEmpty) refuse('Repeating what can be empty');
    // Java keeps what such a group captured in a repetition that it then backtracked from.
    if (sign !== '?' && !this.onlyTests && this.groups.length > outerGroups) {
      refuse('A capturing group inside a repeated group');
    }
    return {
      source: atom.source + (sign ?? `{${min}${comma ?? ''}${high ? max : ''}}`) + mode,
      canBeEmpty: atom.canBeEmpty || min === 0,
      isAnchored: false,
    };
  }

  /** Java's $ also holds before a line break that ends the text, though not within \r\n. RE2 cannot look ahead. */
  private lineEnd(depth: number, previous: Piece | undefined): Piece {
    const isLast = depth === 0 && this.peek(/\||$/y) !== null;
    const isConsumed = isLast && this.onlyTests;
    const followsSpaces = isLast && /^\[\[:space:\]\][*+]$/.test(previous?.source ?? '');
    const doubtful = isConsumed ? '\\r\\n' : followsSpaces ? '[\\x{85}\\x{2028}\\x{2029}]' : `[${BREAKS}]`;
    this.hazards.set(doubtful, { source: `${doubtful}\\z`, what: FINAL_BREAK });
    return assertion(isConsumed ? `(?:[${BREAKS}]?\\z)` : '(?:\\z)');
  }

  private atom(depth: number): Piece {
    if (this.take(/\(/y)) return this.group(depth);
    if (this.take(/\[/y)) return consuming(this.characterClass());
    if (this.take(/\./y)) return consuming(this.flags.includes('s') ? '(?s:.)' : `[^${BREAKS}]`);
    if (this.take(/\\z/y)) return assertion('(?:\\z)');
    if (this.peek(/[*+?{]/y)) refuse(`A ${this.pattern[this.at]} that repeats nothing, or has no count,`);
    const bound = this.take(/\^|\\[AbB]/y)?.[0];
    if (bound) {
      this.looksBack = true;
      if (!/b/i.test(bound)) return assertion('(?:^)', true);
      this.hazards.set(WORD_BOUND.source, WORD_BOUND);
      return assertion(`(?:${bound})`);
    }
    const named = this.namedClass();
    if (named) return consuming(`[${named}]`);
    const char = this.character();
    return consuming(`[${this.range(char, char)}]`);
  }

  private group(depth: number): Piece {
    const captures = !this.take(/\?:/y);
    const name = captures ? (this.take(/\?<([a-zA-Z][a-zA-Z\d]*)>/y)?.[1] ?? '') : '';
    if (this.peek(/\?<?[=!]/y)) refuse('Lookahead or lookbehind');
    if (this.peek(/\?>/y)) refuse('An atomic group');
    if (this.peek(/\?/y)) refuse('A flag other than a leading (?i) or (?s)');
    if (name && this.groups.includes(name)) malformed(`two groups named ${name}`);
    if (captures) this.groups.push(name);
    const inner = this.alternatives(depth + 1);
    if (!this.take(/\)/y)) malformed('a ( that is not closed');
    return { ...inner, source: `(${captures ? '' : '?:'}${inner.source})` };
  }

  private characterClass(): string {
    let source = this.take(/\^/y) ? '[^' : '[';
    do {
      if (this.peek(/$/y)) malformed('a [ that is not closed');
      if (this.peek(/\[|&&|.-\[/suy)) refuse('A class within a class');
      const named = this.namedClass();
      if (named) {
        source += named;
        continue;
      }
      const first = this.character();
      const last = this.take(/-(?!\]|\[|$)/y) ? this.character() : first;
      if (last.codePointAt(0)! < first.codePointAt(0)!) {
        malformed(`the range ${first}-${last}, which runs backwards`);
      }
      source += this.range(first, last);
    } while (!this.take(/\]/y));
    return `${source}]`;
  }

  /** Reads a class such as \d or \p{Lu}, and returns it as RE2 writes it between brackets. */
  private namedClass(): string | undefined {
    if (this.peek(/\\v-/y)) refuse('\\v before a hyphen');
    const letter = this.take(/\\([dDwWsShv])/y)?.[1];
    if (letter) return CLASSES[letter];
    const [text, p, long, short] = this.take(/\\([pP])(?:\{([^}]*)\}|(\w))/y) ?? [];
    if (!text) return undefined;
    const name = long ?? short!;
    if (this.flags.includes('i') && /^L[ult]$|^(Lower|Upper)$/.test(name)) refuse(`${text} with (?i)`);
    if (POSIX_CLASS.test(name)) return `[:${p === 'P' ? '^' : ''}${name.toLowerCase()}:]`;
    return CATEGORY.test(name) ? `\\${p}{${name}}` : refuse(text);
  }

  private character(): string {
    const [, ...digits] = this.take(/\\(?:x([\da-fA-F]{2})|x\{([\da-fA-F]+)\}|u([\da-fA-F]{4}))/y) ?? [];
    if (digits.length > 0) {
      const code = parseInt(digits.join(''), 16);
      if (code > 0x10ffff) malformed('a code past the end of Unicode');
      return code >= 0xd800 && code <= 0xdfff
        ? refuse('Half of a surrogate pair')
        : String.fromCodePoint(code);
    }
    const [, escaped, plain] = this.take(/\\(.)|([^\\])/suy) ?? malformed('a \\ at its end');
    if (escaped === undefined) return plain!;
    if (/[1-9k]/.test(escaped)) refuse('A backreference');
    return CONTROLS[escaped] ?? (/[a-zA-Z0]/.test(escaped) ? refuse(`\\${escaped}`) : escaped);
  }

  /** Java's (?i) folds only ASCII, and RE2's all of Unicode, so the other case is written out. */
  private range(first: string, last: string): string {
    const [low, high] = [first.codePointAt(0)!, last.codePointAt(0)!];
    let source = low === high ? characterSource(first) : `${characterSource(first)}-${characterSource(last)}`;
    for (let code = low; this.flags.includes('i') && code <= Math.min(high, 0x7a); code++) {
      if (/[a-z]/i.test(String.fromCharCode(code))) source += String.fromCharCode(code ^ 0x20);
    }
    return source;
  }
}
