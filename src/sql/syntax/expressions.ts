// Operators, from the loosest to the tightest.
import { unsupported } from '../sql-error.js';
import { parsePrimary } from './primaries.js';
import { atQuery, parseQuery } from './queries.js';
import type { Tokens } from './tokens.js';
import type { Node, Ordering } from './tree.js';

const PRECEDENCE_LEVELS = [
  ['=', '==', '<=>', '<>', '!=', '!<', '!>', '<', '<=', '>', '>='],
  ['|'],
  ['^'],
  ['&'],
  ['+', '-', '||'],
  ['*', '/', '%', 'DIV'],
];

const SYNONYMS: Partial<Record<string, string>> = {
  '==': '=',
  '!<': '>=',
  '!>': '<=',
  '||': 'concat',
  DIV: 'div',
};

// A chain such as a + b + c is a tree as deep as it is long.
const MAX_CHAIN = 200;

export function callOf(tokens: Tokens, start: number, name: string, ...args: Node[]): Node {
  return { kind: 'call', name, args, ...tokens.spanFrom(start) };
}

export function parseExpression(tokens: Tokens): Node {
  return parseJunction(tokens, 'OR', () => parseJunction(tokens, 'AND', () => parseNot(tokens)));
}

export function parseOrdering(tokens: Tokens): Ordering {
  const value = parseExpression(tokens);
  const descending = tokens.acceptOne('ASC', 'DESC') === 'DESC';
  const nulls = tokens.accept('NULLS')
    ? (tokens.acceptOne('FIRST', 'LAST') ?? tokens.expected('FIRST or LAST'))
    : undefined;
  return { value, descending, nullsFirst: nulls ? nulls === 'FIRST' : !descending };
}

function parseJunction(tokens: Tokens, word: string, operand: () => Node): Node {
  const { start } = tokens.peek();
  const args = [operand()];
  while (tokens.accept(word)) args.push(operand());
  return args.length === 1
    ? args[0]!
    : { kind: 'call', name: word.toLowerCase(), args, ...tokens.spanFrom(start) };
}

const acceptNot = (tokens: Tokens): boolean => tokens.acceptOne('NOT', '!') !== undefined;

function parseNot(tokens: Tokens): Node {
  const { start } = tokens.peek();
  if (!tokens.atLoneWord() && acceptNot(tokens)) {
    return callOf(
      tokens,
      start,
      'not',
      tokens.nested(() => parseNot(tokens)),
    );
  }
  const value = parseValue(tokens);
  if (tokens.accept('IS')) return parseIs(tokens, start, value);
  const negated =
    ['BETWEEN', 'IN', 'LIKE', 'ILIKE', 'RLIKE', 'REGEXP'].includes(tokens.peek(1).key) && acceptNot(tokens);
  const negate = (test: Node): Node => (negated ? callOf(tokens, start, 'not', test) : test);

  switch (tokens.acceptOne('BETWEEN', 'IN', 'LIKE', 'ILIKE', 'RLIKE', 'REGEXP')) {
    case 'BETWEEN': {
      const low = callOf(tokens, start, '>=', value, parseValue(tokens));
      tokens.expect('AND');
      return negate(
        callOf(tokens, start, 'and', low, callOf(tokens, start, '<=', value, parseValue(tokens))),
      );
    }
    case 'IN': {
      if (atQuery(tokens)) {
        const query = tokens.parenthesised(() => parseQuery(tokens));
        return negate({ kind: 'subquery', use: 'in', value, query, ...tokens.spanFrom(start) });
      }
      const items = tokens.parenthesised(() => tokens.list(() => parseExpression(tokens)));
      return negate({ kind: 'call', name: 'in', args: [value, ...items], ...tokens.spanFrom(start) });
    }
    case 'LIKE':
      return parseLike(tokens, 'like', value, negate);
    case 'ILIKE':
      return parseLike(tokens, 'ilike', value, negate);
    case undefined:
      return value;
    default:
      return negate(callOf(tokens, start, 'rlike', value, parseValue(tokens)));
  }
}

function parseLike(tokens: Tokens, name: string, value: Node, negate: (test: Node) => Node): Node {
  const quantifier = tokens.peek(1).key === '(' ? tokens.acceptOne('ANY', 'SOME', 'ALL') : undefined;
  if (quantifier) {
    const patterns = tokens.parenthesised(() => tokens.list(() => parseExpression(tokens)));
    const tests = patterns.map((pattern) => negate(callOf(tokens, value.start, name, value, pattern)));
    return tests.length === 1
      ? tests[0]!
      : callOf(tokens, value.start, quantifier === 'ALL' ? 'and' : 'or', ...tests);
  }
  const args = [value, parseValue(tokens), ...(tokens.accept('ESCAPE') ? [parsePrimary(tokens)] : [])];
  return negate(callOf(tokens, value.start, name, ...args));
}

function parseIs(tokens: Tokens, start: number, value: Node): Node {
  const negated = acceptNot(tokens);
  if (tokens.acceptOne('NULL', 'UNKNOWN')) {
    return callOf(tokens, start, negated ? 'isnotnull' : 'isnull', value);
  }
  const isDistinct = tokens.accept('DISTINCT', 'FROM');
  if (!isDistinct && !tokens.at('TRUE') && !tokens.at('FALSE')) {
    tokens.expected('NULL, TRUE, FALSE or DISTINCT FROM');
  }
  const same = callOf(tokens, start, '<=>', value, isDistinct ? parseValue(tokens) : parsePrimary(tokens));
  return negated === isDistinct ? same : callOf(tokens, start, 'not', same);
}

/** An expression without AND, OR, NOT or a predicate. */
export function parseValue(tokens: Tokens, level = 0): Node {
  const operators = PRECEDENCE_LEVELS[level];
  if (!operators) return parseUnary(tokens);
  const { start } = tokens.peek();
  let left = parseValue(tokens, level + 1);
  for (let length = 0; ; length++) {
    const operator = tokens.acceptOne(...operators);
    if (!operator) return left;
    if (length === MAX_CHAIN) unsupported(`A chain of more than ${MAX_CHAIN} operators`, tokens.peek());
    const isUnequal = operator === '<>' || operator === '!=';
    const name = isUnequal ? '=' : (SYNONYMS[operator] ?? operator);
    left = callOf(tokens, start, name, left, parseValue(tokens, level + 1));
    if (isUnequal) left = callOf(tokens, start, 'not', left);
  }
}

function parseUnary(tokens: Tokens): Node {
  const { start } = tokens.peek();
  // The sign is part of a number, so that the lowest int is an int.
  if (tokens.at('-') && tokens.peek(1).kind === 'number') {
    return {
      kind: 'literal',
      form: 'number',
      text: tokens.take().text + tokens.take().text,
      ...tokens.spanFrom(start),
    };
  }
  const sign = tokens.acceptOne('-', '+', '~');
  if (sign) {
    return callOf(
      tokens,
      start,
      { '-': 'negative', '+': 'positive', '~': '~' }[sign],
      tokens.nested(() => parseUnary(tokens)),
    );
  }

  let value = parsePrimary(tokens);
  for (let length = 0; length < MAX_CHAIN; length++) {
    if (tokens.accept('[')) {
      const index = tokens.nested(() => parseValue(tokens));
      tokens.expect(']');
      value = { kind: 'subscript', value, index, ...tokens.spanFrom(start) };
    } else if (tokens.accept('.')) {
      value = { kind: 'field', value, name: tokens.name(), ...tokens.spanFrom(start) };
    } else break;
  }
  return value;
}
