// Literals, names, calls, and the other expressions that no operator joins.
import { invalid, unsupported } from '../sql-error.js';
import { callOf, parseExpression, parseOrdering, parseValue } from './expressions.js';
import { atInterval, parseInterval } from './intervals.js';
import { atQuery, parseQuery } from './queries.js';
import type { Tokens } from './tokens.js';
import type { Bound, LiteralForm, Node, NodeOf, Window } from './tree.js';
import { parseType } from './types.js';

const TYPED_LITERALS: Partial<Record<string, LiteralForm>> = {
  DATE: 'date',
  TIMESTAMP: 'timestamp',
  TIMESTAMP_LTZ: 'timestamp',
  X: 'binary',
};

// Before an expression these are taken for a mistake. Spark would read them as names, and report it further on.
const RESERVED_WORDS = new Set(
  'SELECT FROM WHERE HAVING UNION INTERSECT EXCEPT JOIN ON AND OR AS WHEN THEN ELSE'.split(' '),
);

// The functions whose first argument can be an unquoted unit of time.
const UNIT_FUNCTIONS = new Set([
  'timestampadd',
  'timestampdiff',
  'dateadd',
  'datediff',
  'date_add',
  'date_diff',
]);

export function parsePrimary(tokens: Tokens): Node {
  const token = tokens.peek();
  const { start, key, kind } = token;
  const literal = (form: LiteralForm, text: string): Node => ({
    kind: 'literal',
    form,
    text,
    ...tokens.spanFrom(start),
  });
  const typed = tokens.peek(1).kind === 'string' ? TYPED_LITERALS[key] : undefined;

  if (kind === 'number') return literal('number', tokens.take().text);
  if (kind === 'string') return literal('string', tokens.string());
  if (typed && tokens.accept(key)) return literal(typed, tokens.string());
  if (key === 'TIMESTAMP_NTZ' && tokens.peek(1).kind === 'string') {
    unsupported('The type TIMESTAMP_NTZ', token);
  }
  if (tokens.accept('NULL')) return literal('null', '');
  if (tokens.acceptOne('TRUE', 'FALSE')) return literal('boolean', key.toLowerCase());
  if (tokens.accept('?')) return { kind: 'parameter', key: tokens.markers++, ...tokens.spanFrom(start) };
  if (tokens.accept(':')) return { kind: 'parameter', key: tokens.name(), ...tokens.spanFrom(start) };
  if (tokens.accept('*')) return { kind: 'star', qualifier: [], ...tokens.spanFrom(start) };
  if (key === '(') return parseParenthesised(tokens);
  if (key === 'CASE' && !tokens.atLoneWord()) return tokens.nested(() => parseCase(tokens));
  if (atInterval(tokens)) return parseInterval(tokens);
  if (key === 'EXISTS' && atQuery(tokens, 1)) {
    tokens.take();
    return {
      kind: 'subquery',
      use: 'exists',
      query: tokens.parenthesised(() => parseQuery(tokens)),
      ...tokens.spanFrom(start),
    };
  }
  if (!tokens.atName() || (RESERVED_WORDS.has(key) && !tokens.atLoneWord())) tokens.expected('an expression');
  if (tokens.peek(1).key === '(') return parseCall(tokens);
  if (tokens.peek(1).key === '->') return parseLambda(tokens);

  const parts = [tokens.name()];
  while (tokens.accept('.')) {
    if (tokens.accept('*')) return { kind: 'star', qualifier: parts, ...tokens.spanFrom(start) };
    parts.push(tokens.name());
  }
  if (tokens.at('(')) unsupported('A function with a qualified name', tokens.spanFrom(start));
  if (tokens.at('=', '>')) unsupported('A named argument', tokens.spanFrom(start));
  return { kind: 'name', parts, ...tokens.spanFrom(start) };
}

function parseParenthesised(tokens: Tokens): Node {
  const { start } = tokens.peek();
  if (tokens.atName(1) && tokens.peek(2).key === ',' && tokens.peek(tokens.closing() + 1).key === '->') {
    return parseLambda(tokens);
  }
  if (atQuery(tokens)) {
    return {
      kind: 'subquery',
      use: 'value',
      query: tokens.parenthesised(() => parseQuery(tokens)),
      ...tokens.spanFrom(start),
    };
  }
  const items = tokens.parenthesised(() => tokens.list(() => parseField(tokens)));
  return items.length === 1 && items[0]!.kind !== 'alias'
    ? items[0]!
    : callOf(tokens, start, 'struct', ...items);
}

function parseField(tokens: Tokens, mayOmitAs = false): Node {
  const value = parseExpression(tokens);
  return tokens.accept('AS') || (mayOmitAs && tokens.atName())
    ? { kind: 'alias', value, name: tokens.name(), ...tokens.spanFrom(value.start) }
    : value;
}

function parseLambda(tokens: Tokens): Node {
  const { start } = tokens.peek();
  const parameters = tokens.at('(')
    ? tokens.parenthesised(() => tokens.list(() => tokens.name()))
    : [tokens.name()];
  tokens.expect('->');
  return {
    kind: 'lambda',
    parameters,
    body: tokens.nested(() => parseExpression(tokens)),
    ...tokens.spanFrom(start),
  };
}

function parseCase(tokens: Tokens): Node {
  const { start } = tokens.take();
  const subject = tokens.at('WHEN') ? undefined : parseExpression(tokens);
  const branches: [Node, Node][] = [];
  do {
    tokens.expect('WHEN');
    const test = parseExpression(tokens);
    const when = subject ? callOf(tokens, test.start, '=', subject, test) : test;
    tokens.expect('THEN');
    branches.push([when, parseExpression(tokens)]);
  } while (tokens.at('WHEN'));
  const otherwise = tokens.accept('ELSE') ? parseExpression(tokens) : undefined;
  tokens.expect('END');
  return { kind: 'case', branches, otherwise, ...tokens.spanFrom(start) };
}

export function parseCall(tokens: Tokens): Node {
  const { start } = tokens.peek();
  const name = tokens.name().toLowerCase();
  if (name === 'cast' || name === 'try_cast') {
    const [value, type] = tokens.parenthesised(() => {
      const operand = parseExpression(tokens);
      tokens.expect('AS');
      return [operand, parseType(tokens)] as const;
    });
    return { kind: 'cast', value, type, isTry: name === 'try_cast', ...tokens.spanFrom(start) };
  }
  const given = tokens.parenthesised(
    () => parseKeywordArguments(tokens, name) ?? parseArguments(tokens, name),
  );
  if (name === 'percentile_disc' && !tokens.at('WITHIN', 'GROUP')) {
    tokens.expected('WITHIN GROUP (ORDER BY …)');
  }
  const call = tokens.accept('WITHIN', 'GROUP') ? parseWithinGroup(tokens, given) : given;
  const filter =
    tokens.at('FILTER', '(') && tokens.accept('FILTER')
      ? tokens.parenthesised(() => {
          tokens.expect('WHERE');
          return parseExpression(tokens);
        })
      : undefined;
  const ignoreNulls =
    tokens.accept('IGNORE', 'NULLS') || (!tokens.accept('RESPECT', 'NULLS') && call.ignoreNulls);
  const over = tokens.accept('OVER') ? parseWindow(tokens) : undefined;
  return { kind: 'call', ...call, filter, ignoreNulls, over, ...tokens.spanFrom(start) };
}

type Arguments = Pick<NodeOf<'call'>, 'name' | 'args' | 'distinct' | 'ignoreNulls'>;

function parseWithinGroup(tokens: Tokens, { name, args, distinct }: Arguments): Arguments {
  const { value, descending } = tokens.parenthesised(() => {
    tokens.expect('ORDER', 'BY');
    return parseOrdering(tokens);
  });
  if (name !== 'percentile_cont' && name !== 'percentile_disc') {
    unsupported(`WITHIN GROUP for ${name}()`, value);
  }
  if (args.length !== 1 || distinct) {
    invalid(`${name}() takes one fraction, and no DISTINCT.`, args[0] ?? value);
  }
  if (name === 'percentile_cont') {
    return descending
      ? unsupported('percentile_cont() in descending order', value)
      : { name: 'percentile', args: [value, ...args] };
  }
  const { start, end } = value;
  return {
    name,
    args: [value, ...args, { kind: 'literal', form: 'boolean', text: String(descending), start, end }],
  };
}

/** Takes DISTINCT or ALL, unless it is the name of a column, and says whether it was DISTINCT. */
export function acceptQuantifier(tokens: Tokens): boolean {
  const isFactor =
    tokens.peek(1).key === '*' && (tokens.peek(2).kind === 'number' || tokens.peek(2).key === '(');
  return !tokens.atLoneWord() && !isFactor && tokens.acceptOne('DISTINCT', 'ALL') === 'DISTINCT';
}

function parseArguments(tokens: Tokens, name: string): Arguments {
  if (tokens.at(')')) return { name, args: [] };
  const distinct = acceptQuantifier(tokens);
  const args = tokens.list(() => (name === 'struct' ? parseField(tokens, true) : parseExpression(tokens)));
  const [first] = args;
  if (UNIT_FUNCTIONS.has(name) && args.length === 3 && first?.kind === 'name') {
    const unit = { ...first, kind: 'literal', form: 'string', text: first.parts.join('.') } as const;
    return { name: name.endsWith('add') ? 'timestampadd' : 'timestampdiff', args: [unit, ...args.slice(1)] };
  }
  if (name.startsWith('timestamp') && UNIT_FUNCTIONS.has(name)) {
    invalid(`${name}() takes a unit without quotes, such as DAY, and two values.`, first);
  }
  return { name, args, distinct, ignoreNulls: tokens.accept('IGNORE', 'NULLS') };
}

/** Parses arguments that are separated by keywords, as in `substring(a FROM 1 FOR 2)`. */
function parseKeywordArguments(tokens: Tokens, name: string): Arguments | undefined {
  const wordAhead = (word: string): boolean => {
    for (let at = 0; ; at = tokens.closing(at) + 1) {
      const { key, kind } = tokens.peek(at);
      if (key === ',' || key === ')' || kind === 'end') return false;
      if (key === word) return true;
    }
  };
  const after = (...words: string[]): Node[] =>
    words.flatMap((word) => (tokens.accept(word) ? parseValue(tokens) : []));

  if (name === 'extract' && tokens.peek(1).key === 'FROM') {
    const field = tokens.take();
    return { name, args: [{ ...field, kind: 'literal', form: 'string' }, ...after('FROM')] };
  }
  if ((name === 'substring' || name === 'substr') && wordAhead('FROM')) {
    return { name, args: [parseValue(tokens), ...after('FROM', 'FOR', ',')] };
  }
  if (name === 'position' && wordAhead('IN')) return { name, args: [parseValue(tokens), ...after('IN')] };
  if (name === 'overlay' && wordAhead('PLACING')) {
    return { name, args: [parseValue(tokens), ...after('PLACING', 'FROM', 'FOR')] };
  }
  if (name !== 'trim' || !wordAhead('FROM')) return undefined;
  const side = tokens.acceptOne('BOTH', 'LEADING', 'TRAILING') ?? 'BOTH';
  const characters = tokens.at('FROM') ? [] : [parseValue(tokens)];
  return {
    name: { BOTH: 'trim', LEADING: 'ltrim', TRAILING: 'rtrim' }[side],
    args: [...characters, ...after('FROM')],
  };
}

export function parseWindow(tokens: Tokens): Window {
  const { start } = tokens.peek();
  const named = (): Window => ({
    named: tokens.name(),
    partitionBy: [],
    orderBy: [],
    ...tokens.spanFrom(start),
  });
  if (!tokens.at('(')) return named();
  if (tokens.peek(2).key === ')' && tokens.atName(1)) return tokens.parenthesised(named);
  const window = tokens.parenthesised(() => {
    const partitionBy =
      tokens.accept('PARTITION', 'BY') || tokens.accept('DISTRIBUTE', 'BY') || tokens.accept('CLUSTER', 'BY')
        ? tokens.list(() => parseExpression(tokens))
        : [];
    const orderBy =
      tokens.accept('ORDER', 'BY') || tokens.accept('SORT', 'BY')
        ? tokens.list(() => parseOrdering(tokens))
        : [];
    const unit = tokens.acceptOne('ROWS', 'RANGE');
    if (!unit) return { partitionBy, orderBy };
    const hasBoth = tokens.accept('BETWEEN');
    const from = parseBound(tokens);
    if (hasBoth) tokens.expect('AND');
    return {
      partitionBy,
      orderBy,
      frame: { unit, from, to: hasBoth ? parseBound(tokens) : ({ side: 'CURRENT ROW' } as const) },
    };
  });
  return { ...window, ...tokens.spanFrom(start) };
}

function parseBound(tokens: Tokens): Bound {
  if (tokens.accept('CURRENT', 'ROW')) return { side: 'CURRENT ROW' };
  const offset = tokens.accept('UNBOUNDED') ? undefined : parseValue(tokens);
  return {
    offset,
    side: tokens.acceptOne('PRECEDING', 'FOLLOWING') ?? tokens.expected('PRECEDING or FOLLOWING'),
  };
}
