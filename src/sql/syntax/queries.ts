import { unsupported } from '../sql-error.js';
import { parseExpression, parseOrdering } from './expressions.js';
import { acceptQuantifier, parseWindow } from './primaries.js';
import { acceptAlias, parseFrom, parseNames, parseValues } from './relations.js';
import type { Tokens } from './tokens.js';
import type { Node, Ordering, Query, Select, SelectItem } from './tree.js';

const QUERY_KEYWORDS = ['SELECT', 'WITH', 'VALUES', 'TABLE', 'FROM'];
const SET_OPERATORS = ['UNION', 'INTERSECT', 'EXCEPT', 'MINUS'];
const AFTER_QUERY = [')', ...SET_OPERATORS, 'ORDER', 'LIMIT', 'OFFSET'];
const MAX_CUBE_KEYS = 12;
// Spark's own limit, as each key takes one bit of grouping_id().
const MAX_GROUPING_KEYS = 64;
const MAX_OPERANDS = 500;

/** Whether the parenthesis `ahead` tokens from here opens a query. The outer one of `((SELECT 1) + 2)` does not. */
export function atQuery(tokens: Tokens, ahead = 0): boolean {
  for (let at = ahead; tokens.peek(at).key === '(' && at < ahead + 100; at++) {
    const { key } = tokens.peek(at + 1);
    if (key !== '(') {
      return QUERY_KEYWORDS.includes(key) && ![',', ')', '.'].includes(tokens.peek(at + 2).key);
    }
    if (!AFTER_QUERY.includes(tokens.peek(tokens.closing(at + 1) + 1).key)) return false;
  }
  return false;
}

export function startsQuery(tokens: Tokens): boolean {
  return QUERY_KEYWORDS.includes(tokens.peek().key) || atQuery(tokens);
}

export function parseWith(tokens: Tokens): Query['with'] {
  if (!tokens.accept('WITH')) return [];
  if (tokens.at('RECURSIVE') && tokens.peek(1).key !== 'AS') unsupported('WITH RECURSIVE', tokens.peek());
  return tokens.list(() => {
    const name = tokens.name();
    const columns = tokens.at('(') && !atQuery(tokens) ? parseNames(tokens) : undefined;
    tokens.accept('AS');
    return { name, columns, query: tokens.parenthesised(() => parseQuery(tokens)) };
  });
}

export function parseQuery(tokens: Tokens): Query {
  const { start } = tokens.peek();
  const common = parseWith(tokens);
  const body = parseOperations(tokens, ['UNION', 'EXCEPT', 'MINUS'], () =>
    parseOperations(tokens, ['INTERSECT'], () => parseOperand(tokens)),
  );
  const keysAfter = (word: string): Ordering[] =>
    tokens.accept(word, 'BY') ? tokens.list(() => parseOrdering(tokens)) : [];
  let orderBy = keysAfter('ORDER');
  if (orderBy.length === 0) {
    // These clauses order rows within each of Spark's partitions. Here there is only one, so they act as ORDER BY.
    const spread = [...keysAfter('CLUSTER'), ...keysAfter('DISTRIBUTE')];
    orderBy = [...keysAfter('SORT'), ...spread];
  }
  if (tokens.at('WINDOW')) unsupported('WINDOW in this place', tokens.peek(), 'Put it before ORDER BY.');
  const limit = tokens.accept('LIMIT') && !tokens.accept('ALL') ? parseExpression(tokens) : undefined;
  const offset = tokens.accept('OFFSET') ? parseExpression(tokens) : undefined;
  return {
    kind: 'query',
    with: common,
    body: unwrapped(body),
    orderBy,
    limit,
    offset,
    ...tokens.spanFrom(start),
  };
}

/** An ORDER BY after a SELECT in parentheses can still use the columns that are not selected. */
function unwrapped(body: Query['body']): Query['body'] {
  const isBare =
    body.kind === 'query' && body.with.length + body.orderBy.length === 0 && !body.limit && !body.offset;
  return isBare ? body.body : body;
}

function parseOperations(
  tokens: Tokens,
  words: ('UNION' | 'EXCEPT' | 'MINUS' | 'INTERSECT')[],
  operand: () => Query['body'],
): Query['body'] {
  let left = operand();
  for (let count = 0; ; count++) {
    const word = tokens.acceptOne(...words);
    if (!word) return left;
    if (count === MAX_OPERANDS) {
      unsupported(`A chain of more than ${MAX_OPERANDS} set operations`, tokens.peek());
    }
    const all = tokens.acceptOne('ALL', 'DISTINCT') === 'ALL';
    const right = operand();
    left = {
      kind: 'set-operation',
      operator: word === 'MINUS' ? 'EXCEPT' : word,
      all,
      left,
      right,
      ...tokens.spanFrom(left.start),
    };
  }
}

function parseOperand(tokens: Tokens): Query['body'] {
  const { start } = tokens.peek();
  if (tokens.at('(')) return tokens.parenthesised(() => parseQuery(tokens));
  if (tokens.at('VALUES')) return parseValues(tokens);
  if (!tokens.accept('TABLE')) return parseSelect(tokens);
  const from = { kind: 'table', ...tokens.dottedName('a table') } as const;
  const span = tokens.spanFrom(start);
  return {
    kind: 'select',
    distinct: false,
    items: [{ value: { kind: 'star', qualifier: [], ...span } }],
    from,
    windows: new Map(),
    ...span,
  };
}

function parseSelect(tokens: Tokens): Select {
  const { start } = tokens.peek();
  const leading = tokens.at('FROM') ? parseFrom(tokens) : undefined;
  rejectOtherBodies(tokens, leading !== undefined);
  tokens.expect('SELECT');
  const distinct = acceptQuantifier(tokens);
  const items = tokens.list((): SelectItem => {
    const value = parseExpression(tokens);
    if (tokens.at('(') || (tokens.at('AS', '(') && tokens.accept('AS'))) {
      return { value, aliases: parseNames(tokens) };
    }
    // Before the next item or FROM, even a word such as ORDER can only be an alias.
    const isLast = tokens.peek(1).key === 'FROM' && !SET_OPERATORS.includes(tokens.peek().key);
    const alias =
      tokens.atName() && !tokens.at('AS') && (isLast || tokens.peek(1).key === ',')
        ? tokens.name()
        : acceptAlias(tokens);
    return { value, aliases: alias === undefined ? undefined : [alias] };
  });
  const from = leading ?? parseFrom(tokens);
  const where = tokens.accept('WHERE') ? parseExpression(tokens) : undefined;
  const groupBy = tokens.accept('GROUP', 'BY') ? parseGrouping(tokens) : undefined;
  const having = tokens.accept('HAVING') ? parseExpression(tokens) : undefined;
  const windows = tokens.accept('WINDOW')
    ? tokens.list(() => {
        const name = tokens.name().toLowerCase();
        tokens.expect('AS');
        return [name, parseWindow(tokens)] as const;
      })
    : [];
  if (leading && tokens.at('SELECT')) {
    unsupported('A second SELECT after one FROM', tokens.peek(), 'Use UNION ALL.');
  }
  return {
    kind: 'select',
    distinct,
    items,
    from,
    where,
    groupBy,
    having,
    windows: new Map(windows),
    ...tokens.spanFrom(start),
  };
}

/** Hive's forms that stand where a SELECT would. */
function rejectOtherBodies(tokens: Tokens, isAfterFrom: boolean): void {
  const isScript = tokens.at('SELECT', 'TRANSFORM', '(')
    ? ['USING', 'ROW', 'RECORDWRITER'].includes(tokens.peek(tokens.closing(2) + 1).key)
    : isAfterFrom && (tokens.at('MAP') || tokens.at('REDUCE'));
  if (isScript) unsupported('Passing rows through a script', tokens.peek());
  if (isAfterFrom && tokens.at('INSERT')) unsupported('FROM before INSERT', tokens.peek());
}

/** Each item of the clause stands for some sets of keys, and the clause for every combination of those. */
function parseGrouping(tokens: Tokens): Select['groupBy'] {
  const keys: Node[] = [];
  const key = (): number => keys.push(parseExpression(tokens)) - 1;
  // `(a, b)` is a set, but `(a) + 1` is an expression.
  const atSet = (): boolean =>
    tokens.at('(') && !atQuery(tokens) && [',', ')'].includes(tokens.peek(tokens.closing() + 1).key);
  const set = (): number[] =>
    atSet() ? tokens.parenthesised(() => (tokens.at(')') ? [] : tokens.list(key))) : [key()];
  const expand = (word: 'ROLLUP' | 'CUBE', parts: number[][]): number[][] => {
    if (parts.length > MAX_GROUPING_KEYS) {
      unsupported(`A ${word} of more than ${MAX_GROUPING_KEYS} keys`, tokens.peek());
    }
    if (word === 'ROLLUP') return [...parts.map((_, i) => parts.slice(0, parts.length - i).flat()), []];
    if (parts.length > MAX_CUBE_KEYS) unsupported(`A CUBE of more than ${MAX_CUBE_KEYS} keys`, tokens.peek());
    return parts.reduce<number[][]>((sets, part) => sets.flatMap((each) => [[...each, ...part], each]), [[]]);
  };
  const analytic = (): number[][] | undefined => {
    const word = tokens.peek(1).key === '(' ? tokens.acceptOne('ROLLUP', 'CUBE') : undefined;
    if (word) {
      return expand(
        word,
        tokens.parenthesised(() => tokens.list(set)),
      );
    }
    if (!tokens.accept('GROUPING', 'SETS')) return undefined;
    return tokens.parenthesised(() => tokens.list(() => analytic() ?? [set()]).flat());
  };

  const items = tokens.list(() => analytic() ?? key());
  if (items.every((item) => typeof item === 'number')) {
    const word = tokens.accept('WITH')
      ? (tokens.acceptOne('ROLLUP', 'CUBE') ?? tokens.expected('ROLLUP or CUBE'))
      : undefined;
    const singletons = items.map((item) => [item]);
    if (word) return { keys, sets: expand(word, singletons) };
    return { keys, sets: tokens.at('GROUPING', 'SETS') ? analytic() : undefined };
  }
  const choices = items.map((item) => (typeof item === 'number' ? [[item]] : item));
  if (choices.reduce((count, { length }) => count * length, 1) > 2 ** MAX_CUBE_KEYS) {
    unsupported(`More than ${2 ** MAX_CUBE_KEYS} grouping sets`, tokens.peek());
  }
  return {
    keys,
    sets: choices.reduce((sets, choice) => sets.flatMap((each) => choice.map((more) => [...each, ...more]))),
  };
}
