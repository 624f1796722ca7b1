import { unsupported } from '../sql-error.js';
import { parseExpression } from './expressions.js';
import { acceptPivot } from './pivots.js';
import { parseCall } from './primaries.js';
import { atQuery, parseQuery } from './queries.js';
import type { Tokens } from './tokens.js';
import type { Alias, JoinType, NodeOf, Relation, RelationOf, Values } from './tree.js';

// Without AS before them, these words continue the statement, and are not aliases.
const CLAUSE_WORDS = new Set(
  `FROM WHERE GROUP HAVING WINDOW ORDER SORT CLUSTER DISTRIBUTE LIMIT OFFSET UNION INTERSECT EXCEPT MINUS ON USING JOIN INNER
  LEFT RIGHT FULL CROSS SEMI ANTI NATURAL LATERAL PIVOT UNPIVOT TABLESAMPLE QUALIFY SELECT`.split(/\s+/),
);

const MAX_JOINS = 200;

export function acceptAlias(tokens: Tokens): string | undefined {
  if (tokens.accept('AS')) return tokens.name();
  return tokens.atName() && !CLAUSE_WORDS.has(tokens.peek().key) ? tokens.name() : undefined;
}

export function parseNames(tokens: Tokens): string[] {
  return tokens.parenthesised(() => tokens.list(() => tokens.name()));
}

export function parseAlias(tokens: Tokens): Alias | undefined {
  // Spark takes AS for the table's name here.
  const name = tokens.at('AS', '(') ? tokens.name() : acceptAlias(tokens);
  return name === undefined ? undefined : { name, columns: tokens.at('(') ? parseNames(tokens) : undefined };
}

export function parseValues(tokens: Tokens): Values {
  const { start } = tokens.take();
  const rows = tokens.list(() => {
    const row = parseExpression(tokens);
    return row.kind === 'call' && row.name === 'struct' ? row.args : [row];
  });
  return { kind: 'values', rows, alias: parseAlias(tokens), ...tokens.spanFrom(start) };
}

/** The FROM clause, if there is one, with its lateral views. */
export function parseFrom(tokens: Tokens): Relation | undefined {
  let from = tokens.accept('FROM') ? parseJoins(tokens) : undefined;
  while (tokens.at('LATERAL', 'VIEW')) {
    const { start } = tokens.peek();
    tokens.expect('LATERAL', 'VIEW');
    const outer = tokens.accept('OUTER');
    const call = parseFunction(tokens);
    const name = tokens.at('AS') ? '' : tokens.name();
    const first = acceptAlias(tokens);
    const columns =
      first === undefined
        ? undefined
        : [first, ...(tokens.accept(',') ? tokens.list(() => tokens.name()) : [])];
    from = {
      kind: 'lateral-view',
      input: from,
      call,
      outer,
      alias: { name, columns },
      ...tokens.spanFrom(start),
    };
  }
  return (from && acceptPivot(tokens, from)) ?? from;
}

function parseFunction(tokens: Tokens): NodeOf<'call'> {
  const call = parseCall(tokens);
  return call.kind === 'call' ? call : unsupported('A cast as a table', call);
}

/** In Spark a comma binds as tightly as JOIN, so `a, b RIGHT JOIN c` is `(a, b) RIGHT JOIN c`. */
function parseJoins(tokens: Tokens): Relation {
  // The first relation has nothing to its left, so LATERAL changes nothing.
  if (tokens.at('LATERAL', '(') || (tokens.at('LATERAL') && tokens.peek(2).key === '(')) tokens.take();
  let left = parseRelation(tokens);
  for (let count = 0; ; count++) {
    if (count > MAX_JOINS) unsupported(`A chain of more than ${MAX_JOINS} joins`, tokens.peek());
    const pivoted = acceptPivot(tokens, left);
    if (pivoted) {
      left = pivoted;
      continue;
    }
    const isComma = tokens.accept(',');
    const natural = !isComma && tokens.accept('NATURAL');
    const type = isComma ? 'inner' : parseJoinType(tokens);
    if (!type) return natural ? tokens.expected('JOIN') : left;
    if (natural && (type === 'semi' || type === 'anti')) {
      unsupported('A NATURAL semi or anti join', tokens.peek());
    }
    const isLateral = tokens.accept('LATERAL');
    const right = parseRelation(tokens);
    const takesCondition = !natural && !isComma;
    const on = takesCondition && tokens.accept('ON') ? parseExpression(tokens) : undefined;
    const names = takesCondition && !on && tokens.accept('USING') ? parseNames(tokens) : undefined;
    const using = natural ? 'natural' : names;
    left = { kind: 'join', type, left, right, on, using, isLateral, ...tokens.spanFrom(left.start) };
  }
}

function parseJoinType(tokens: Tokens): JoinType | undefined {
  if (tokens.accept('JOIN')) return 'inner';
  const side = tokens.acceptOne('INNER', 'CROSS', 'LEFT', 'RIGHT', 'FULL');
  const filtering = side === undefined || side === 'LEFT' ? tokens.acceptOne('SEMI', 'ANTI') : undefined;
  const word = filtering ?? side;
  if (!word) return undefined;
  if (['LEFT', 'RIGHT', 'FULL'].includes(word)) tokens.accept('OUTER');
  tokens.expect('JOIN');
  return word === 'CROSS' ? 'inner' : (word.toLowerCase() as JoinType);
}

function parseRelation(tokens: Tokens): Relation {
  const { start, key } = tokens.peek();
  if (key === 'VALUES') return parseValues(tokens);
  if (key === '(') {
    const of = atQuery(tokens)
      ? tokens.parenthesised(() => parseQuery(tokens))
      : tokens.parenthesised(() => parseJoins(tokens));
    return parseSampleAndAlias(tokens, { kind: 'derived', of, ...tokens.spanFrom(start) });
  }
  if (tokens.peek(1).key === '(') {
    return {
      kind: 'function',
      call: parseFunction(tokens),
      alias: parseAlias(tokens),
      ...tokens.spanFrom(start),
    };
  }
  return parseSampleAndAlias(tokens, { kind: 'table', ...tokens.dottedName('a table') });
}

/** Parses the optional TABLESAMPLE and alias that follow a relation. */
function parseSampleAndAlias(tokens: Tokens, relation: RelationOf<'table' | 'derived'>): Relation {
  const { start } = tokens.peek();
  if (!tokens.accept('TABLESAMPLE')) return { ...relation, alias: parseAlias(tokens) };
  const size = tokens.parenthesised(() => {
    if (tokens.at('BUCKET')) unsupported('A sample by BUCKET', tokens.peek());
    return {
      amount: parseExpression(tokens),
      unit: tokens.acceptOne('ROWS', 'PERCENT') ?? tokens.expected('ROWS or PERCENT'),
    };
  });
  if (tokens.at('REPEATABLE', '(')) unsupported('REPEATABLE', tokens.peek());
  const span = tokens.spanFrom(start);
  return { kind: 'sample', input: { ...relation, alias: parseAlias(tokens) }, ...size, ...span };
}
