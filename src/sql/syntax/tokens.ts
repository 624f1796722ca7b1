import { type Span, SqlError, unsupported } from '../sql-error.js';
import { type Token, tokenize } from './tokenizer.js';

// Analysis recurses as deep as parsing does, and so does DuckDB.
const MAX_DEPTH = 100;

// No expression begins with one of these.
const AFTER_OPERAND = new Set(', ) ] [ . ; = == <=> <> != !< !> < <= > >= / % & | ^ || AS FROM'.split(' '));

/** A position in a statement's tokens, and the steps that every rule of the grammar takes. */
export class Tokens {
  /** How many `?` have been met. */
  markers = 0;
  private readonly all: readonly Token[];
  /** From the position of each "(" to that of its ")". */
  private readonly closingParentheses = new Map<number, number>();
  private position = 0;
  private depth = 0;

  constructor(readonly text: string) {
    this.all = [...tokenize(text)];
    const open: number[] = [];
    this.all.forEach(({ key }, at) => {
      if (key === '(') open.push(at);
      else if (key === ')' && open.length > 0) this.closingParentheses.set(open.pop()!, at);
    });
  }

  peek(ahead = 0): Token {
    return this.all[this.position + ahead] ?? this.all.at(-1)!;
  }

  take(): Token {
    const token = this.peek();
    if (token.kind !== 'end') this.position++;
    return token;
  }

  /** Whether these keywords or symbols come next, in this order. */
  at(...keys: string[]): boolean {
    return keys.every((key, i) => this.peek(i).key === key);
  }

  accept(...keys: string[]): boolean {
    const found = this.at(...keys);
    if (found) this.position += keys.length;
    return found;
  }

  /** Takes the next token if it is one of these. */
  acceptOne<Key extends string>(...keys: Key[]): Key | undefined {
    return keys.find((key) => this.accept(key));
  }

  expect(...keys: string[]): void {
    for (const key of keys) if (!this.accept(key)) this.expected(/^\w/.test(key) ? key : `"${key}"`);
  }

  expected(what: string): never {
    const token = this.peek();
    const found =
      token.kind === 'end'
        ? 'the statement ends'
        : `found ${this.text.slice(token.start, Math.min(token.end, token.start + 40))}`;
    throw new SqlError('SQL_SYNTAX', `Expected ${what}, but ${found}.`, token);
  }

  atName(ahead = 0): boolean {
    const { kind } = this.peek(ahead);
    return kind === 'word' || kind === 'name';
  }

  /** Whether the next word is a name even if it is a keyword, because no expression follows it. */
  atLoneWord(): boolean {
    const endsOperand = (ahead: number): boolean =>
      this.peek(ahead).kind === 'end' || AFTER_OPERAND.has(this.peek(ahead).key);
    // In `DISTINCT from, b` the second word is the name.
    return this.atName() && endsOperand(1) && !(this.atName(1) && endsOperand(2));
  }

  name(what = 'a name'): string {
    if (this.at('IDENTIFIER', '(') && ['', ':', '?'].includes(this.peek(2).key) && !this.atName(2)) {
      unsupported('IDENTIFIER()', this.peek());
    }
    return this.atName() ? this.take().text : this.expected(what);
  }

  dottedName(what?: string): Span & { readonly parts: string[] } {
    const { start } = this.peek();
    const parts = [this.name(what)];
    while (this.accept('.')) parts.push(this.name());
    return { parts, ...this.spanFrom(start) };
  }

  /** Strings that follow each other are one. So `'it''s'` is `its`, as in Spark. */
  string(what = 'a string in quotes'): string {
    if (this.peek().kind !== 'string') this.expected(what);
    let text = '';
    while (this.peek().kind === 'string') text += this.take().text;
    return text;
  }

  integer(): number {
    return /^\d{1,9}$/.test(this.peek().text) && this.peek().kind === 'number'
      ? Number(this.take().text)
      : this.expected('a whole number');
  }

  list<T>(item: () => T): T[] {
    const items = [item()];
    while (this.accept(',')) items.push(item());
    return items;
  }

  parenthesised<T>(inside: () => T): T {
    this.expect('(');
    const result = this.nested(inside);
    this.expect(')');
    return result;
  }

  nested<T>(inside: () => T): T {
    if (++this.depth > MAX_DEPTH) {
      throw new SqlError(
        'SQL_UNSUPPORTED',
        `The statement is nested more than ${MAX_DEPTH} deep.`,
        this.peek(),
      );
    }
    const result = inside();
    this.depth--;
    return result;
  }

  /** Up to the end of the last token taken. */
  spanFrom(start: number): Span {
    return { start, end: this.all[this.position - 1]?.end ?? start };
  }

  /** The offset of the ")" that matches the "(" at offset `ahead`. For any other token, it is `ahead` itself. */
  closing(ahead = 0): number {
    if (this.peek(ahead).key !== '(') return ahead;
    return (this.closingParentheses.get(this.position + ahead) ?? this.all.length - 1) - this.position;
  }
}
