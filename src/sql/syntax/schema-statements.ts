// The statements that change a cluster's schema.
import type { CqlType } from '../../protocol/index.js';
import { storedType } from '../catalog/column-types.js';
import { invalid, SqlError, unsupported, withSpan } from '../sql-error.js';
import {
  acceptNamespaceWord,
  type Name,
  parseFormat,
  parseProperties,
  type Properties,
  rejectUnsupported,
} from './clauses.js';
import { parseQuery, startsQuery } from './queries.js';
import type { Tokens } from './tokens.js';
import type { Query } from './tree.js';
import { parseType } from './types.js';

export interface ColumnDefinition {
  readonly name: string;
  readonly type: CqlType;
  readonly notNull?: boolean;
  readonly comment?: string;
}

export interface CreateTable {
  readonly kind: 'create-table';
  readonly name: Name;
  readonly ifNotExists: boolean;
  /** REPLACE TABLE needs the table to exist, and CREATE OR REPLACE TABLE does not. */
  readonly replace?: 'existing' | 'or-create';
  readonly columns: readonly ColumnDefinition[];
  readonly partitionedBy: readonly string[] | undefined;
  readonly properties: Properties;
  readonly query: Query | undefined;
}

export type SchemaStatement =
  | CreateTable
  | ({ readonly name: Name } & (
      | { readonly kind: 'create-namespace'; readonly ifNotExists: boolean; readonly properties: Properties }
      | { readonly kind: 'alter-namespace' | 'set-properties'; readonly properties: Properties }
      | { readonly kind: 'drop-namespace'; readonly ifExists: boolean; readonly cascade: boolean }
      | { readonly kind: 'add-columns'; readonly columns: readonly ColumnDefinition[] }
      | { readonly kind: 'drop-columns'; readonly columns: readonly string[]; readonly ifExists: boolean }
      | { readonly kind: 'drop-table'; readonly ifExists: boolean }
      | { readonly kind: 'truncate' }
    ));

export function parseReplaceTable(tokens: Tokens): CreateTable | undefined {
  const orCreate = tokens.accept('CREATE', 'OR', 'REPLACE', 'TABLE');
  if (!orCreate && !tokens.accept('REPLACE', 'TABLE')) return undefined;
  if (tokens.at('IF', 'NOT', 'EXISTS')) {
    const message = 'IF NOT EXISTS keeps a table, and REPLACE does not. Leave one of them out.';
    throw new SqlError('SQL_SYNTAX', message, tokens.peek());
  }
  return { ...parseCreateTable(tokens, false), replace: orCreate ? 'or-create' : 'existing' };
}

export function parseSchemaStatement(tokens: Tokens): SchemaStatement | undefined {
  if (tokens.accept('TRUNCATE')) {
    tokens.expect('TABLE');
    const name = tokens.dottedName('a table');
    rejectUnsupported(tokens, 'TRUNCATE TABLE …', 'PARTITION');
    return { kind: 'truncate', name };
  }
  if (tokens.accept('COMMENT', 'ON')) {
    const isNamespace = acceptNamespaceWord(tokens);
    if (!isNamespace) tokens.expect('TABLE');
    const name = tokens.dottedName();
    tokens.expect('IS');
    const properties = { comment: tokens.accept('NULL') ? '' : tokens.string() };
    return { kind: isNamespace ? 'alter-namespace' : 'set-properties', name, properties };
  }

  const verb = tokens.acceptOne('CREATE', 'ALTER', 'DROP');
  if (!verb) return undefined;
  if (tokens.at('VIEW') || tokens.at('OR', 'REPLACE', 'VIEW') || tokens.at('GLOBAL')) {
    unsupported(
      `${verb} of a lasting or global view`,
      tokens.peek(),
      'Use CREATE OR REPLACE TEMPORARY VIEW.',
    );
  }
  rejectUnsupported(
    tokens,
    verb,
    'EXTERNAL TABLE',
    'TEMPORARY TABLE',
    'TEMPORARY FUNCTION',
    'FUNCTION',
    'INDEX',
  );
  const isNamespace = acceptNamespaceWord(tokens);
  if (!isNamespace && !tokens.accept('TABLE')) {
    tokens.expected('TABLE, NAMESPACE, DATABASE or a temporary VIEW');
  }
  switch (verb) {
    case 'CREATE':
      return (isNamespace ? parseCreateNamespace : parseCreateTable)(
        tokens,
        tokens.accept('IF', 'NOT', 'EXISTS'),
      );
    case 'ALTER':
      return (isNamespace ? parseAlterNamespace : parseAlterTable)(tokens, tokens.dottedName());
    case 'DROP': {
      const target = { ifExists: tokens.accept('IF', 'EXISTS'), name: tokens.dottedName() };
      if (isNamespace) {
        return {
          kind: 'drop-namespace',
          ...target,
          cascade: tokens.acceptOne('RESTRICT', 'CASCADE') === 'CASCADE',
        };
      }
      rejectUnsupported(tokens, 'DROP TABLE …', 'PURGE');
      return { kind: 'drop-table', ...target };
    }
  }
}

function parseCreateNamespace(tokens: Tokens, ifNotExists: boolean): SchemaStatement {
  const name = tokens.dottedName();
  const acceptComment = (): Properties => (tokens.accept('COMMENT') ? { comment: tokens.string() } : {});
  const properties = {
    ...acceptComment(),
    ...(tokens.accept('WITH') && parseNamespaceProperties(tokens)),
    ...acceptComment(),
  };
  rejectUnsupported(tokens, 'CREATE NAMESPACE …', 'LOCATION');
  return { kind: 'create-namespace', name, ifNotExists, properties };
}

function parseAlterNamespace(tokens: Tokens, name: Name): SchemaStatement {
  rejectUnsupported(tokens, 'ALTER NAMESPACE …', 'SET LOCATION', 'UNSET');
  tokens.expect('SET');
  return { kind: 'alter-namespace', name, properties: parseNamespaceProperties(tokens) };
}

function parseNamespaceProperties(tokens: Tokens): Properties {
  if (!tokens.acceptOne('DBPROPERTIES', 'PROPERTIES')) tokens.expected('DBPROPERTIES');
  return parseProperties(tokens);
}

function parseCreateTable(tokens: Tokens, ifNotExists: boolean): CreateTable {
  const name = tokens.dottedName('a table');
  const hasColumns = tokens.at('(') && !startsQuery(tokens);
  const columns = hasColumns ? tokens.parenthesised(() => tokens.list(() => parseColumn(tokens))) : [];
  if (tokens.accept('USING')) parseFormat(tokens, 'cassandra');

  let partitionedBy: string[] | undefined;
  let properties: Properties = {};
  for (;;) {
    rejectUnsupported(tokens, 'CREATE TABLE …', 'LIKE', 'LOCATION', 'CLUSTERED BY', 'STORED', 'ROW FORMAT');
    const clause = tokens.peek();
    if (!partitionedBy && tokens.accept('PARTITIONED', 'BY')) {
      partitionedBy = tokens.parenthesised(() => tokens.list(() => parsePartitionColumn(tokens)));
    } else if (tokens.acceptOne('TBLPROPERTIES', 'OPTIONS', 'COMMENT')) {
      const more = clause.key === 'COMMENT' ? { comment: tokens.string() } : parseProperties(tokens);
      const repeated = Object.keys(more).find((key) => Object.hasOwn(properties, key));
      if (repeated !== undefined) invalid(`"${repeated}" is given twice.`, clause);
      properties = { ...properties, ...more };
    } else {
      break;
    }
  }
  const query = tokens.accept('AS') || startsQuery(tokens) ? parseQuery(tokens) : undefined;
  if (hasColumns === (query !== undefined)) {
    invalid('A new table needs either a list of columns or AS and a query.', name);
  }
  return { kind: 'create-table', name, ifNotExists, columns, partitionedBy, properties, query };
}

function parsePartitionColumn(tokens: Tokens): string {
  if (tokens.peek(1).key === '(') {
    unsupported(
      `Partitioning by ${tokens.peek().text}(…)`,
      tokens.peek(),
      'A partition key is made of plain columns.',
    );
  }
  return tokens.name('a column');
}

function parseAlterTable(tokens: Tokens, name: Name): SchemaStatement {
  rejectUnsupported(
    tokens,
    'ALTER TABLE …',
    'RENAME',
    'ALTER',
    'CHANGE',
    'REPLACE',
    'UNSET',
    'SET LOCATION',
    'ADD PARTITION',
    'DROP PARTITION',
  );
  if (tokens.accept('SET', 'TBLPROPERTIES')) {
    return { kind: 'set-properties', name, properties: parseProperties(tokens) };
  }
  const verb =
    tokens.acceptOne('ADD', 'DROP') ?? tokens.expected('ADD COLUMNS, DROP COLUMNS or SET TBLPROPERTIES');
  if (!tokens.acceptOne('COLUMNS', 'COLUMN')) tokens.expected('COLUMNS');
  const list = <T>(item: () => T): T[] =>
    tokens.at('(') ? tokens.parenthesised(() => tokens.list(item)) : tokens.list(item);
  return verb === 'ADD'
    ? { kind: 'add-columns', name, columns: list(() => parseColumn(tokens)) }
    : {
        kind: 'drop-columns',
        name,
        ifExists: tokens.accept('IF', 'EXISTS'),
        columns: list(() => tokens.name('a column')),
      };
}

function parseColumn(tokens: Tokens): ColumnDefinition {
  if (tokens.at('PRIMARY', 'KEY')) refuseKey(tokens);
  const column = {
    name: tokens.name('a column'),
    type: parseColumnType(tokens),
    notNull: tokens.accept('NOT', 'NULL'),
    comment: tokens.accept('COMMENT') ? tokens.string() : undefined,
  };
  if (tokens.at('PRIMARY', 'KEY')) refuseKey(tokens);
  rejectUnsupported(tokens, 'A column with', 'DEFAULT', 'GENERATED', 'FIRST', 'AFTER');
  return column;
}

function refuseKey(tokens: Tokens): never {
  return unsupported(
    'PRIMARY KEY',
    tokens.peek(),
    "Use PARTITIONED BY (…) and TBLPROPERTIES (clustering_key='…').",
  );
}

/** Spark's types, and at any depth `VECTOR<type, n>`. */
function parseColumnType(tokens: Tokens): CqlType {
  const first = tokens.peek();
  const kind = tokens.acceptOne('ARRAY', 'MAP', 'VECTOR');
  if (!kind) return withSpan(first, () => storedType(parseType(tokens)));
  const inner = (): CqlType => tokens.nested(() => parseColumnType(tokens));
  tokens.expect('<');
  const element = inner();
  if (kind !== 'ARRAY') tokens.expect(',');
  const type: CqlType =
    kind === 'ARRAY'
      ? { kind: 'list', element }
      : kind === 'MAP'
        ? { kind: 'map', key: element, value: inner() }
        : { kind: 'vector', element, dimensions: tokens.integer() };
  tokens.expect('>');
  return type;
}
