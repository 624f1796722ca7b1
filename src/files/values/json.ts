// JSON.parse rounds large numbers, and lets the later of two equal keys win in silence.
import { inspect } from 'node:util';
import { ValueError } from '../../errors.js';
import { showValue } from '../../protocol/index.js';

/** A JSON number, with its digits as they were written. */
export class JsonNumber {
  constructor(readonly text: string) {}

  [inspect.custom](): string {
    return this.text;
  }
}

export type Json = null | boolean | string | JsonNumber | Json[] | Map<string, Json>;

const MAX_DEPTH = 200;

// Python writes the three words bare.
const NUMBER = /-?(?:(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|Infinity)|NaN/y;

const TAB = 0x09;
const LF = 0x0a;
const CR = 0x0d;
const SPACE = 0x20;
const QUOTE = 0x22;
const COMMA = 0x2c;
const COLON = 0x3a;
const BACKSLASH = 0x5c;
const OPEN_ARRAY = 0x5b;
const CLOSE_ARRAY = 0x5d;
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;
const LETTER_F = 0x66;
const LETTER_N = 0x6e;
const LETTER_T = 0x74;

/** Throws a ValueError that gives the position. A key that comes twice is an error. */
export function parseJson(text: string): Json {
  return new JsonParser(text).document();
}

export function isJsonNumber(text: string): boolean {
  NUMBER.lastIndex = 0;
  return NUMBER.test(text) && NUMBER.lastIndex === text.length;
}

export function formatJson(value: Json): string {
  if (value instanceof JsonNumber) return value.text;
  if (Array.isArray(value)) return `[${value.map(formatJson).join(',')}]`;
  if (!(value instanceof Map)) return JSON.stringify(value);
  return `{${Array.from(value, ([key, each]) => `${JSON.stringify(key)}:${formatJson(each)}`).join(',')}}`;
}

class JsonParser {
  private at = 0;

  constructor(private readonly text: string) {}

  document(): Json {
    const value = this.value(0);
    if (this.peek() >= 0) this.expected('the end');
    return value;
  }

  private value(depth: number): Json {
    switch (this.peek()) {
      case QUOTE:
        return this.string();
      case OPEN_OBJECT:
        return this.object(depth + 1);
      case OPEN_ARRAY:
        return this.array(depth + 1);
      case LETTER_T:
        return this.word('true', true);
      case LETTER_F:
        return this.word('false', false);
      case LETTER_N:
        return this.word('null', null);
      default:
        return this.number();
    }
  }

  private object(depth: number): Json {
    this.enter(depth);
    const entries = new Map<string, Json>();
    if (this.take(CLOSE_OBJECT)) return entries;
    do {
      if (this.peek() !== QUOTE) this.expected('a key in double quotes');
      const { at } = this;
      const { size } = entries;
      const key = this.string();
      if (!this.take(COLON)) this.expected('":"');
      if (entries.set(key, this.value(depth)).size === size) {
        this.fail(`key ${showValue(key)} comes twice`, at);
      }
    } while (this.take(COMMA));
    return this.take(CLOSE_OBJECT) ? entries : this.expected('"," or "}"');
  }

  private array(depth: number): Json {
    this.enter(depth);
    const items: Json[] = [];
    if (this.take(CLOSE_ARRAY)) return items;
    do items.push(this.value(depth));
    while (this.take(COMMA));
    return this.take(CLOSE_ARRAY) ? items : this.expected('"," or "]"');
  }

  private string(): string {
    const { text, at: start } = this;
    let hasEscapes = false;
    let at = start + 1;
    for (; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code === QUOTE) break;
      if (code < SPACE) this.fail('a string holds a control character that is not escaped', at);
      if (code === BACKSLASH) {
        hasEscapes = true;
        at++;
      }
    }
    if (at >= text.length) this.fail('a string is not closed', start);
    this.at = at + 1;
    if (!hasEscapes) return text.slice(start + 1, at);
    try {
      return JSON.parse(text.slice(start, at + 1)) as string;
    } catch {
      return this.fail('a string holds an unknown escape', start);
    }
  }

  private number(): JsonNumber {
    const { text, at } = this;
    NUMBER.lastIndex = at;
    if (!NUMBER.test(text)) this.expected('a value');
    this.at = NUMBER.lastIndex;
    return new JsonNumber(text.slice(at, this.at));
  }

  private word(word: string, value: Json): Json {
    if (!this.text.startsWith(word, this.at)) this.expected('a value');
    this.at += word.length;
    return value;
  }

  private enter(depth: number): void {
    if (depth > MAX_DEPTH) this.fail(`it is nested more than ${MAX_DEPTH} deep`, this.at);
    this.at++;
  }

  /** The next character that is not white space, or -1 at the end. */
  private peek(): number {
    const { text } = this;
    for (; this.at < text.length; this.at++) {
      const code = text.charCodeAt(this.at);
      if (code > SPACE || (code !== SPACE && code !== LF && code !== CR && code !== TAB)) return code;
    }
    return -1;
  }

  private take(code: number): boolean {
    if (this.peek() !== code) return false;
    this.at++;
    return true;
  }

  private expected(what: string): never {
    const found = this.at < this.text.length ? showValue(this.text.slice(this.at, this.at + 12)) : 'the end';
    return this.fail(`expected ${what}, but found ${found}`, this.at);
  }

  private fail(problem: string, at: number): never {
    throw new ValueError(`The JSON is not valid at character ${at + 1}: ${problem}.`);
  }
}
