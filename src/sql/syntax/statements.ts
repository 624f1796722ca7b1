import { SqlError, unsupported } from '../sql-error.js';
import { type Name, rejectUnsupported } from './clauses.js';
import { type Command, parseCommand, parseSetting } from './commands.js';
import { atQuery, parseQuery, parseWith, startsQuery } from './queries.js';
import { parseNames } from './relations.js';
import { parseReplaceTable, parseSchemaStatement, type SchemaStatement } from './schema-statements.js';
import { Tokens } from './tokens.js';
import type { Query } from './tree.js';

export interface Insert {
  readonly kind: 'insert';
  readonly table: Name;
  readonly overwrite: boolean;
  readonly columns: readonly string[] | 'by-name' | undefined;
  readonly query: Query;
}

export type Statement =
  { readonly kind: 'select' | 'explain'; readonly query: Query } | Insert | Command | SchemaStatement;

const MAX_TEXT_LENGTH = 16 << 20;

// Spark substitutes variables before it parses, even inside quotes, and replaces an unknown one with nothing.
const VARIABLE = /\$\{[^\s{}]+\}/;

/** The result's `markers` is the number of `?` in the statement. */
export function parseStatement(text: string): { statement: Statement; markers: number } {
  if (text.length > MAX_TEXT_LENGTH) {
    throw new SqlError('SQL_UNSUPPORTED', 'A statement can have 16 million characters at most.');
  }
  const variable = VARIABLE.exec(text);
  if (variable) {
    const span = { start: variable.index, end: variable.index + variable[0].length };
    unsupported('A variable', span, "Bind a parameter. For these very characters, write '$' '{…}'.");
  }
  const setting = parseSetting(text);
  if (setting) return { statement: setting, markers: 0 };
  const tokens = new Tokens(text);
  const statement = parseAny(tokens);
  while (tokens.accept(';'));
  if (tokens.peek().kind !== 'end') tokens.expected('the end of the statement');
  return { statement, markers: tokens.markers };
}

function parseAny(tokens: Tokens): Statement {
  if (tokens.accept('EXPLAIN')) {
    tokens.acceptOne('EXTENDED', 'FORMATTED', 'COST');
    const first = tokens.peek();
    const explained = tokens.nested(() => parseAny(tokens));
    const query = 'query' in explained ? explained.query : undefined;
    return { kind: 'explain', query: query ?? unsupported('EXPLAIN of a statement without a query', first) };
  }
  const command = parseReplaceTable(tokens) ?? parseCommand(tokens) ?? parseSchemaStatement(tokens);
  if (command) return command;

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
  if (tokens.at('LOCAL', 'DIRECTORY') || tokens.peek(1).kind === 'string' || tokens.peek(1).key === 'USING') {
    rejectUnsupported(tokens, 'INSERT OVERWRITE', 'LOCAL DIRECTORY', 'DIRECTORY');
  }
  tokens.accept('TABLE');
  const table = tokens.dottedName('a table');
  rejectUnsupported(tokens, 'INSERT …', 'PARTITION', 'REPLACE WHERE');
  const columns = tokens.accept('BY', 'NAME')
    ? 'by-name'
    : tokens.at('(') && !atQuery(tokens)
      ? parseNames(tokens)
      : undefined;
  const query = parseQuery(tokens);
  return { kind: 'insert', table, overwrite, columns, query: common.length > 0 ? withCommon(query) : query };
}
