// The text of --where becomes the reader's filter. None of it is passed on as CQL.
import type { TableSchema } from '../../cluster/index.js';
import { ArgumentError } from '../../errors.js';
import { type CqlType, showValue } from '../../protocol/index.js';

type Operator = 'eq' | 'ne' | 'in' | 'gt' | 'gte' | 'lt' | 'lte' | 'contains' | 'containsKey';
type Operators = Partial<Record<Operator, unknown>>;
export type Filter = Record<string, Operators>;
type Literal = string | null | Literal[];

export interface Condition {
  readonly column: string;
  readonly isQuoted: boolean;
  readonly operator: Operator;
  readonly value: Literal;
}

// A text, a quoted name, a sign, or a word. What is left over is a stray character.
const TOKEN = /'(?:[^']|'')*'|"(?:[^"]|"")*"|[<>!=]=|<>|[<>=()[\]{},]|[^\s'"<>!=()[\]{},;]+|\S/g;
const WORD = /^[^'"<>!=()[\]{},;]/;
const MAX_DEPTH = 32;

const SIGNS = new Map<string, Operator>([
  ['=', 'eq'],
  ['==', 'eq'],
  ['!=', 'ne'],
  ['<>', 'ne'],
  ['<', 'lt'],
  ['<=', 'lte'],
  ['>', 'gt'],
  ['>=', 'gte'],
]);
const BRACKETS = new Map([
  ['(', ')'],
  ['[', ']'],
  ['{', '}'],
]);

class Parser {
  private readonly tokens: readonly string[];
  private at = 0;

  constructor(text: string) {
    this.tokens = text.match(TOKEN) ?? [];
  }

  conditions(): Condition[] {
    const conditions = this.condition();
    while (this.accept('AND')) conditions.push(...this.condition());
    if (this.accept('OR')) {
      throw new ArgumentError('--where has no OR. For several values of one column, use IN (…).');
    }
    if (this.at < this.tokens.length) this.fail('AND', ' Put single quotes around a value that has spaces.');
    return conditions;
  }

  private condition(): Condition[] {
    const quoted = this.quoted('"');
    const column = quoted ?? this.word() ?? this.fail('a column');
    const by = (operator: Operator, value: Literal): Condition => ({
      column,
      isQuoted: quoted !== undefined,
      operator,
      value,
    });

    for (const [sign, operator] of SIGNS) if (this.accept(sign)) return [by(operator, this.literal())];
    if (this.accept('CONTAINS')) return [by(this.accept('KEY') ? 'containsKey' : 'contains', this.literal())];
    if (this.accept('IN')) {
      this.expect('(');
      return [by('in', this.literals(')', 0))];
    }
    if (this.accept('IS')) {
      const operator = this.accept('NOT') ? 'ne' : 'eq';
      this.expect('NULL');
      return [by(operator, null)];
    }
    if (!this.accept('BETWEEN')) this.fail('=, !=, <, <=, >, >=, IN, BETWEEN, CONTAINS or IS');
    const lowest = this.literal();
    this.expect('AND');
    return [by('gte', lowest), by('lte', this.literal())];
  }

  private literal(depth = 0): Literal {
    for (const [open, close] of depth < MAX_DEPTH ? BRACKETS : []) {
      if (this.accept(open)) return this.literals(close, depth + 1);
    }
    if (this.accept('NULL')) return null;
    const isMissing = this.tokens[this.at]?.toUpperCase() === 'AND';
    return (
      (isMissing ? undefined : (this.quoted("'") ?? this.word())) ??
      this.fail('a value', ' Text stands in single quotes.')
    );
  }

  private literals(close: string, depth: number): Literal[] {
    if (this.accept(close)) return [];
    const items = [this.literal(depth)];
    while (this.accept(',')) items.push(this.literal(depth));
    this.expect(close);
    return items;
  }

  private quoted(quote: string): string | undefined {
    const token = this.tokens[this.at] ?? '';
    if (token === quote) throw new ArgumentError(`--where has a ${quote} that is not closed.`);
    if (!token.startsWith(quote)) return undefined;
    this.at++;
    return token.slice(1, -1).replaceAll(quote + quote, quote);
  }

  private word(): string | undefined {
    return WORD.test(this.tokens[this.at] ?? '') ? this.tokens[this.at++] : undefined;
  }

  private accept(token: string): boolean {
    const matches = this.tokens[this.at]?.toUpperCase() === token;
    if (matches) this.at++;
    return matches;
  }

  private expect(token: string): void {
    if (!this.accept(token)) this.fail(token);
  }

  private fail(expected: string, advice = ''): never {
    const [before, found] = [this.tokens[this.at - 1], this.tokens[this.at]];
    const place = before === undefined ? 'at its start' : `after ${showValue(before)}`;
    throw new ArgumentError(
      `--where needs ${expected} ${place}${found === undefined ? '.' : `, not ${showValue(found)}.${advice}`}`,
    );
  }
}

export function parseConditions(text: string): Condition[] {
  return new Parser(text).conditions();
}

/** Unquoted names are lower-cased as in CQL, unless the table has a column with exactly that spelling. */
export function toWhere(conditions: readonly Condition[] = [], table: TableSchema): Filter {
  const where = new Map<string, Operators>();
  for (const { column, isQuoted, operator, value } of conditions) {
    const named = (name: string): CqlType | undefined =>
      table.columns.find((each) => each.name === name)?.type;
    const name = isQuoted || named(column) ? column : column.toLowerCase();
    const operators = where.get(name) ?? {};
    if (operator in operators) {
      throw new ArgumentError(`--where compares "${name}" twice in the same way. Keep one, or use IN (…).`);
    }
    const type = named(name);
    where.set(name, { ...operators, [operator]: type ? toValue(value, operandType(type, operator)) : value });
  }
  return Object.fromEntries(where);
}

function operandType(type: CqlType, operator: Operator): CqlType {
  if (operator === 'in') return { kind: 'list', element: type, frozen: true };
  if (type.kind === 'map') {
    return operator === 'containsKey' ? type.key : operator === 'contains' ? type.value : type;
  }
  return operator === 'contains' && 'element' in type ? type.element : type;
}

/** Converts blobs and numeric timestamps. The encoders accept all other values as text. */
function toValue(literal: Literal, type: CqlType | undefined): unknown {
  if (literal === null || !type) return literal;
  if (Array.isArray(literal)) {
    return literal.map((item, i) =>
      toValue(item, type.kind === 'tuple' ? type.elements[i] : 'element' in type ? type.element : undefined),
    );
  }
  if (type.kind === 'timestamp' && /^-?\d{9,}$/.test(literal)) return BigInt(literal);
  if (type.kind !== 'blob') return literal;
  if (/^0x(?:[\da-f]{2})*$/i.test(literal)) return Buffer.from(literal.slice(2), 'hex');
  throw new ArgumentError(`--where needs a blob such as 0x00ff, not ${showValue(literal)}.`);
}
