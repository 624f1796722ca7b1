import { type Span, SqlError } from '../sql-error.js';
import { atQuery, parseQuery, parseWith, startsQuery } from './queries.js';
import { parseNames } from './relations.js';
import { Tokens } from './tokens.js';
import type { Query } from './tree.js';

export interface Insert {
  readonly kind: 'insert';
  readonly table: Span & { readonly parts: readonly string[] };
  readonly overwrite: boolean;
  readonly columns: readonly string[] | 'by-name' | undefined;
  readonly query: Query;
}

export type Statement =
  { readonly kind: 'select' | 'explain' | 'describe-query'; readonly query: Query } | Insert;

const MAX_TEXT_LENGTH = 16 << 20;

/** `markers` is the number of its `?`. */
export function parseStatement(text: string): { statement: Statement; markers: number } {
  if (text.length > MAX_TEXT_LENGTH) {
    throw new SqlError('SQL_UNSUPPORTED', 'A statement can have 16 million characters at most.');
  }
  const tokens = new Tokens(text);
  const statement = parseAny(tokens);
  while (tokens.accept(';'));
  if (tokens.peek().kind !== 'end') tokens.expected('the end of the statement');
  return { statement, markers: tokens.markers };
}

function parseAny(tokens: Tokens): Statement {
  if (tokens.accept('EXPLAIN')) {
    tokens.acceptOne('EXTENDED', 'FORMATTED', 'COST');
    const explained = tokens.nested(() => parseAny(tokens));
    return { kind: 'explain', query: explained.query };
  }
  if (tokens.accept('DESCRIBE', 'QUERY') || tokens.accept('DESC', 'QUERY')) {
    return { kind: 'describe-query', query: parseQuery(tokens) };
  }
  const { start } = tokens.peek();
  const common = parseWith(tokens);
  const withCommon = (body: Query): Query => ({
    kind: 'query',
    with: common,
    body,
    orderBy: [],
    ...tokens.spanFrom(start),
  });
  if (startsQuery(tokens)) return { kind: 'select', query: withCommon(parseQuery(tokens)) };
  if (!tokens.accept('INSERT')) tokens.expected('a statement');

  const overwrite =
    (tokens.acceptOne('INTO', 'OVERWRITE') ?? tokens.expected('INTO or OVERWRITE')) === 'OVERWRITE';
  tokens.accept('TABLE');
  const table = tokens.dottedName('a table');
  const columns = tokens.accept('BY', 'NAME')
    ? 'by-name'
    : tokens.at('(') && !atQuery(tokens)
      ? parseNames(tokens)
      : undefined;
  const query = parseQuery(tokens);
  return { kind: 'insert', table, overwrite, columns, query: common.length > 0 ? withCommon(query) : query };
}
