// The statements that look at or change the session, and leave the cluster as it is.
import { SqlError, unsupported } from '../sql-error.js';
import {
  acceptNamespaceWord,
  type Name,
  parseFormat,
  parseKey,
  parseProperties,
  type Properties,
  rejectUnsupported,
} from './clauses.js';
import { parseQuery, startsQuery } from './queries.js';
import { tokenize } from './tokenizer.js';
import type { Tokens } from './tokens.js';
import type { Query } from './tree.js';

export type Listed = 'catalogs' | 'namespaces' | 'tables' | 'views' | 'functions';

export type ShowOrDescribe =
  | { readonly kind: 'show'; readonly what: Listed; readonly within?: Name; readonly like?: string }
  | { readonly kind: 'show-current' }
  | { readonly kind: 'show-columns'; readonly table: Name }
  | { readonly kind: 'show-properties'; readonly table: Name; readonly key?: string }
  | {
      readonly kind: 'describe-table';
      readonly table: Name;
      readonly extended: boolean;
      readonly column?: string;
    }
  | { readonly kind: 'describe-namespace'; readonly namespace: Name; readonly extended: boolean }
  | { readonly kind: 'describe-query'; readonly query: Query };

export type CreateView = {
  readonly kind: 'create-view';
  readonly name: string;
  readonly replace: boolean;
} & (
  | { readonly query: Query; readonly text: string; readonly columns?: readonly string[] }
  | { readonly format: 'cassandra' | 'csv' | 'parquet'; readonly options: Properties }
);

export type Command =
  | ShowOrDescribe
  | CreateView
  | { readonly kind: 'drop-view'; readonly view: Name; readonly ifExists: boolean }
  | { readonly kind: 'use'; readonly name: Name; readonly what?: 'catalog' | 'namespace' }
  | { readonly kind: 'set'; readonly key?: string; readonly value?: string }
  | { readonly kind: 'reset'; readonly key?: string };

const LISTS: Partial<Record<string, Listed>> = {
  CATALOGS: 'catalogs',
  NAMESPACES: 'namespaces',
  DATABASES: 'namespaces',
  SCHEMAS: 'namespaces',
  TABLES: 'tables',
  VIEWS: 'views',
  FUNCTIONS: 'functions',
};

const UNSUPPORTED_COMMANDS = (
  'CACHE,UNCACHE,CLEAR CACHE,REFRESH,ANALYZE,MSCK,REPAIR,LOAD DATA,ADD,LIST,UPDATE,DELETE,MERGE,' +
  'GRANT,REVOKE,START TRANSACTION,COMMIT,ROLLBACK'
).split(',');

/** The value of `SET key = value` is raw text, so this is read before the tokenizer can object to it. */
export function parseSetting(text: string): Command | undefined {
  const [first] = tokenize(text);
  if (first!.key !== 'SET') return undefined;
  const assignment = /^\s+(?:`([^`]+)`|([\w.:-]+))\s*=([^]*)$/.exec(text.slice(first!.end));
  if (!assignment) return undefined;
  const [raw = '', ...more] = assignment[3]!.split(';');
  if (more.some((each) => [...tokenize(each)].length > 1)) {
    throw new SqlError('SQL_SYNTAX', 'Expected the end of the statement after the ";" of SET.');
  }
  const value = raw.trim().replace(/^(['"`])([^]*)\1$/, '$2');
  return { kind: 'set', key: assignment[1] ?? assignment[2], value };
}

export function parseCommand(tokens: Tokens): Command | undefined {
  rejectUnsupported(tokens, '', ...UNSUPPORTED_COMMANDS);
  if (tokens.accept('SHOW')) return parseShow(tokens);
  if (tokens.acceptOne('DESCRIBE', 'DESC')) return parseDescribe(tokens);
  if (tokens.accept('USE')) {
    const isCatalog = tokens.atName(1) && tokens.accept('CATALOG');
    const what = isCatalog ? 'catalog' : acceptNamespaceWord(tokens) ? 'namespace' : undefined;
    return { kind: 'use', what, name: tokens.dottedName() };
  }
  if (tokens.accept('SET', 'CATALOG')) {
    const { start } = tokens.peek();
    const parts = [tokens.atName() ? tokens.name() : tokens.string('a catalog')];
    return { kind: 'use', what: 'catalog', name: { parts, ...tokens.spanFrom(start) } };
  }
  if (tokens.accept('SET', 'TIME', 'ZONE')) {
    return {
      kind: 'set',
      key: 'spark.sql.session.timeZone',
      value: tokens.acceptOne('LOCAL') ?? tokens.string(),
    };
  }
  const verb = tokens.acceptOne('SET', 'RESET');
  if (verb) {
    return { kind: verb === 'SET' ? 'set' : 'reset', key: tokens.atName() ? parseKey(tokens) : undefined };
  }
  if (tokens.accept('DROP', 'VIEW')) {
    return { kind: 'drop-view', ifExists: tokens.accept('IF', 'EXISTS'), view: tokens.dottedName('a view') };
  }
  for (const temporary of ['TEMPORARY', 'TEMP']) {
    if (tokens.accept('CREATE', temporary, 'VIEW')) return parseView(tokens, false);
    if (tokens.accept('CREATE', 'OR', 'REPLACE', temporary, 'VIEW')) return parseView(tokens, true);
  }
  return undefined;
}

function parseShow(tokens: Tokens): ShowOrDescribe {
  rejectUnsupported(tokens, 'SHOW', 'CREATE TABLE', 'PARTITIONS', 'TABLE EXTENDED', 'USER FUNCTIONS');
  const acceptIn = (): Name | undefined => (tokens.acceptOne('IN', 'FROM') ? tokens.dottedName() : undefined);
  if (tokens.accept('CURRENT')) {
    if (!tokens.acceptOne('NAMESPACE', 'DATABASE', 'SCHEMA')) tokens.expected('NAMESPACE');
    return { kind: 'show-current' };
  }
  if (tokens.accept('COLUMNS')) {
    const table = acceptIn() ?? tokens.expected('IN');
    return {
      kind: 'show-columns',
      table: { ...table, parts: [...(acceptIn()?.parts ?? []), ...table.parts] },
    };
  }
  if (tokens.accept('TBLPROPERTIES')) {
    const table = tokens.dottedName('a table');
    const key = tokens.at('(') ? tokens.parenthesised(() => parseKey(tokens)) : undefined;
    return { kind: 'show-properties', table, key };
  }
  if (tokens.peek(1).key === 'FUNCTIONS') tokens.acceptOne('ALL', 'SYSTEM');
  const what =
    LISTS[tokens.peek().key] ??
    tokens.expected(
      'CATALOGS, NAMESPACES, TABLES, VIEWS, COLUMNS, FUNCTIONS, TBLPROPERTIES or CURRENT NAMESPACE',
    );
  tokens.take();
  const within = what === 'catalogs' ? undefined : acceptIn();
  const like = tokens.accept('LIKE') || tokens.peek().kind === 'string' ? tokens.string() : undefined;
  return { kind: 'show', what, within, like };
}

function parseDescribe(tokens: Tokens): ShowOrDescribe {
  if (tokens.atName(1)) rejectUnsupported(tokens, 'DESCRIBE', 'FUNCTION');
  const isNamed = ['.', ';'].includes(tokens.peek(1).key) || tokens.peek(1).kind === 'end';
  if (!isNamed && (tokens.accept('QUERY') || (!tokens.at('TABLE') && startsQuery(tokens)))) {
    return { kind: 'describe-query', query: parseQuery(tokens) };
  }
  const acceptExtended = (): boolean =>
    tokens.atName(1) && tokens.acceptOne('EXTENDED', 'FORMATTED') !== undefined;
  if (acceptNamespaceWord(tokens)) {
    return { kind: 'describe-namespace', extended: acceptExtended(), namespace: tokens.dottedName() };
  }
  tokens.accept('TABLE');
  const [extended, table] = [acceptExtended(), tokens.dottedName('a table')];
  return { kind: 'describe-table', extended, table, column: tokens.atName() ? tokens.name() : undefined };
}

function parseView(tokens: Tokens, replace: boolean): CreateView {
  rejectUnsupported(tokens, 'CREATE TEMPORARY VIEW', 'IF NOT EXISTS');
  const view = { kind: 'create-view', name: tokens.name('a name for the view'), replace } as const;
  if (tokens.at('.')) unsupported('A temporary view with a name of several parts', tokens.peek());
  if (tokens.accept('USING')) {
    const format = parseFormat(tokens, 'cassandra', 'csv', 'parquet');
    tokens.expect('OPTIONS');
    return { ...view, format, options: parseProperties(tokens) };
  }
  const skipComment = (): unknown => tokens.accept('COMMENT') && tokens.string();
  const column = (): string => {
    const name = tokens.name();
    skipComment();
    return name;
  };
  const columns = tokens.at('(') ? tokens.parenthesised(() => tokens.list(column)) : undefined;
  skipComment();
  tokens.expect('AS');
  const { start } = tokens.peek();
  const query = parseQuery(tokens);
  return { ...view, columns, query, text: tokens.text.slice(start, tokens.spanFrom(start).end) };
}
