// SHOW and DESCRIBE, with the columns that Spark gives them.
import { columnNames } from '../../cluster/index.js';
import { SchemaError } from '../../errors.js';
import { noSuchColumn } from '../../near-match.js';
import { analyzeRelation } from '../analysis/relations.js';
import { matchName } from '../catalog/names.js';
import { FUNCTIONS } from '../functions/index.js';
import { unsupported } from '../sql-error.js';
import type { Name } from '../syntax/clauses.js';
import type { ShowOrDescribe } from '../syntax/commands.js';
import type { Query } from '../syntax/tree.js';
import { showType } from '../typing/sql-type.js';
import type { CallContext } from './call-context.js';
import { commandResult, type StatementResult, type Task } from './task.js';

type Described = [name: string, type: string, comment: string | null];

const DESCRIPTION = ['col_name', 'data_type', 'comment'];
const INFORMATION = ['info_name', 'info_value'];

export async function showOrDescribe(task: Task, statement: ShowOrDescribe): Promise<StatementResult> {
  const { call } = task;
  switch (statement.kind) {
    case 'show':
      return show(call, statement);
    case 'show-current':
      return commandResult(
        ['catalog', 'namespace'],
        [[call.current.catalogEntry?.name ?? '', (await call.currentNamespace()) ?? '']],
      );
    case 'show-columns':
      return commandResult(
        ['col_name'],
        (await columnsOf(task, statement.table)).map(([name]) => [name]),
      );
    case 'show-properties': {
      const { catalogEntry, keyspace, table } = await call.resolveTable(statement.table.parts, true);
      const properties = new Map(
        Object.entries(await call.catalog(catalogEntry).tableProperties(keyspace, table)),
      );
      const { key } = statement;
      const absent = `Table ${statement.table.parts.join('.')} does not have property: ${key}`;
      return commandResult(
        ['key', 'value'],
        key === undefined ? [...properties] : [[key, properties.get(key) ?? absent]],
      );
    }
    case 'describe-query':
      return commandResult(DESCRIPTION, await describeQuery(task, statement.query));
    case 'describe-table':
      return describeTable(task, statement);
    case 'describe-namespace': {
      const { catalogEntry, keyspace } = await call.namespace(statement.namespace.parts);
      const catalog = call.catalog(catalogEntry);
      const rows = [
        ['Catalog Name', catalogEntry.name],
        ['Namespace Name', await catalog.findNamespace(keyspace)],
      ];
      if (statement.extended) {
        const pairs = Object.entries(await catalog.namespaceProperties(keyspace)).map(
          (pair) => `(${pair.join()})`,
        );
        rows.push(['Properties', `(${pairs.sort().join(', ')})`]);
      }
      return commandResult(INFORMATION, rows);
    }
  }
}

async function show(
  call: CallContext,
  { what, within, like = '*' }: ShowOrDescribe & { kind: 'show' },
): Promise<StatementResult> {
  const { state } = call;
  const parts = within?.parts ?? [];
  const matching = (names: Iterable<string>): string[] => [...names].filter(matcherOf(like)).sort();
  const single = (column: string, names: Iterable<string>): StatementResult =>
    commandResult(
      [column],
      matching(names).map((name) => [name]),
    );
  const temporary = (): unknown[][] => matching(state.views.names).map((name) => ['', name, true]);
  const assertKeyspaceExists = async (): Promise<void> => {
    const { catalogEntry, keyspace } = await call.namespace(parts);
    await call.catalog(catalogEntry).findNamespace(keyspace);
  };
  switch (what) {
    case 'catalogs':
      return single('catalog', state.clusters.catalogs.keys());
    case 'functions':
      if (within) await assertKeyspaceExists();
      return single('function', FUNCTIONS.keys());
    case 'views':
      if (within) await assertKeyspaceExists();
      return commandResult(['namespace', 'viewName', 'isTemporary'], temporary());
    case 'namespaces': {
      const catalogEntry = within
        ? parts.length === 1 && state.findCatalogEntry(parts[0]!)
        : call.currentCatalogEntry();
      if (catalogEntry) return single('namespace', await call.catalog(catalogEntry).listNamespaces());
      if (parts.length > 2) {
        throw new SchemaError('NO_SUCH_KEYSPACE', `Keyspace ${parts.join('.')} does not exist.`);
      }
      // Keyspaces do not nest.
      await assertKeyspaceExists();
      return single('namespace', []);
    }
    case 'tables': {
      const columns = ['namespace', 'tableName', 'isTemporary'];
      if (!within && !call.current.catalogEntry) return commandResult(columns, temporary());
      const { catalogEntry, keyspace } = await call.namespace(parts);
      const catalog = call.catalog(catalogEntry);
      const namespace = await catalog.findNamespace(keyspace);
      return commandResult(
        columns,
        matching(await catalog.listTables(namespace)).map((name) => [namespace, name, false]),
      );
    }
  }
}

/**
 * `*` matches any text, and `|` separates alternatives. Spark reads the rest as a regular expression, which
 * names hardly need, so its special characters are refused.
 */
function matcherOf(pattern: string): (name: string) => boolean {
  const [special] = /[\\.?+^$()[\]{}]/.exec(pattern) ?? [];
  if (special) unsupported(`"${special}" in the pattern of SHOW`, undefined, 'It can have * and |.');
  const alternatives = pattern
    .trim()
    .toLowerCase()
    .split('|')
    .map((each) => each.split('*'));
  return (name) => alternatives.some((pieces) => hasInOrder(name.toLowerCase(), pieces));
}

function hasInOrder(text: string, [first = '', ...pieces]: readonly string[]): boolean {
  const last = pieces.pop();
  if (last === undefined) return text === first;
  let at = first.length;
  for (const piece of pieces) {
    const found = text.indexOf(piece, at);
    if (found < 0) return false;
    at = found + piece.length;
  }
  return text.startsWith(first) && text.slice(at).endsWith(last);
}

async function describeQuery(task: Task, query: Query): Promise<Described[]> {
  const { names, values } = await task.analyze(query);
  return values.map(({ type }, i) => [names[i]!, showType(type), null]);
}

function columnsOf(task: Task, name: Name): Promise<Described[]> {
  return task.withContext((context) =>
    analyzeRelation(context, { kind: 'table', ...name }).attributes.map((each) => [
      each.name,
      showType(each.column.type),
      null,
    ]),
  );
}

async function describeTable(
  task: Task,
  { table, column, extended }: ShowOrDescribe & { kind: 'describe-table' },
): Promise<StatementResult> {
  const rows = await columnsOf(task, table);
  if (column !== undefined) {
    const names = rows.map(([name]) => name);
    const [name, type] = rows.find(([each]) => each === matchName(column, names)) ?? [];
    if (name === undefined) throw noSuchColumn(table.parts.join('.'), column, names);
    return commandResult(INFORMATION, [
      ['col_name', name],
      ['data_type', type],
      ['comment', 'NULL'],
    ]);
  }
  const ref = await task.call.resolveName(table.parts);
  if (ref.kind !== 'table') return commandResult(DESCRIPTION, rows);

  const catalog = task.call.catalog(ref.catalogEntry);
  const { keyspace, name, partitionKey, isView } = await catalog.describeTable(ref.keyspace, ref.table);
  rows.push(
    ['# Partition Information', '', ''],
    ['# col_name', 'data_type', 'comment'],
    ...rows.filter(([each]) => columnNames(partitionKey).includes(each)),
  );
  if (extended) {
    const { comment, ...properties } = await catalog.tableProperties(keyspace, name);
    const pairs = Object.entries(properties).map((pair) => pair.join('='));
    const details = [
      ['', ''],
      ['# Detailed Table Information', ''],
      ['Name', `${catalog.name}.${keyspace}.${name}`],
      ['Type', isView ? 'MATERIALIZED VIEW' : 'MANAGED'],
      ...(comment ? [['Comment', comment]] : []),
      ['Provider', 'cassandra'],
      ['Table Properties', `[${pairs.join()}]`],
    ];
    rows.push(...details.map(([key, value]): Described => [key!, value!, '']));
  }
  return commandResult(DESCRIPTION, rows);
}
