// SHOW and DESCRIBE, with the columns that Spark gives them.
import { columnNames } from '../../cluster/index.js';
import { SchemaError } from '../../errors.js';
import { noSuchColumn } from '../../near-match.js';
import { analyzeRelation } from '../analysis/relations.js';
import { matchName } from '../catalog/names.js';
import { FUNCTIONS } from '../functions/index.js';
import { unsupported } from '../sql-error.js';
import type { Name } from '../syntax/clauses.js';
import type { Inquiry } from '../syntax/commands.js';
import type { Query } from '../syntax/tree.js';
import { showType } from '../typing/sql-type.js';
import type { Call } from './call.js';
import { listing, type Outcome, type Task } from './task.js';

type Described = [name: string, type: string, comment: string | null];

const DESCRIPTION = ['col_name', 'data_type', 'comment'];
const INFORMATION = ['info_name', 'info_value'];

export async function inquire(task: Task, inquiry: Inquiry): Promise<Outcome> {
  const { call } = task;
  switch (inquiry.kind) {
    case 'show':
      return show(call, inquiry);
    case 'show-current':
      return listing(
        ['catalog', 'namespace'],
        [[call.position.site?.name ?? '', (await call.currentNamespace()) ?? '']],
      );
    case 'show-columns':
      return listing(
        ['col_name'],
        (await columnsOf(task, inquiry.table)).map(([name]) => [name]),
      );
    case 'show-properties': {
      const { site, keyspace, table } = await call.target(inquiry.table.parts, true);
      const properties = new Map(Object.entries(await call.catalog(site).tableProperties(keyspace, table)));
      const { key } = inquiry;
      const absent = `Table ${inquiry.table.parts.join('.')} does not have property: ${key}`;
      return listing(
        ['key', 'value'],
        key === undefined ? [...properties] : [[key, properties.get(key) ?? absent]],
      );
    }
    case 'describe-query':
      return listing(DESCRIPTION, await describeQuery(task, inquiry.query));
    case 'describe-table':
      return describeTable(task, inquiry);
    case 'describe-namespace': {
      const { site, keyspace } = await call.namespace(inquiry.namespace.parts);
      const catalog = call.catalog(site);
      const rows = [
        ['Catalog Name', site.name],
        ['Namespace Name', await catalog.findNamespace(keyspace)],
      ];
      if (inquiry.extended) {
        const pairs = Object.entries(await catalog.namespaceProperties(keyspace)).map(
          (pair) => `(${pair.join()})`,
        );
        rows.push(['Properties', `(${pairs.sort().join(', ')})`]);
      }
      return listing(INFORMATION, rows);
    }
  }
}

async function show(call: Call, { what, within, like = '*' }: Inquiry & { kind: 'show' }): Promise<Outcome> {
  const { state } = call;
  const parts = within?.parts ?? [];
  const matching = (names: Iterable<string>): string[] => [...names].filter(matcherOf(like)).sort();
  const single = (column: string, names: Iterable<string>): Outcome =>
    listing(
      [column],
      matching(names).map((name) => [name]),
    );
  const temporary = (): unknown[][] => matching(state.views.names).map((name) => ['', name, true]);
  const existing = async (): Promise<void> => {
    const { site, keyspace } = await call.namespace(parts);
    await call.catalog(site).findNamespace(keyspace);
  };
  switch (what) {
    case 'catalogs':
      return single('catalog', state.clusters.catalogs.keys());
    case 'functions':
      if (within) await existing();
      return single('function', FUNCTIONS.keys());
    case 'views':
      if (within) await existing();
      return listing(['namespace', 'viewName', 'isTemporary'], temporary());
    case 'namespaces': {
      const site = within ? parts.length === 1 && state.findSite(parts[0]!) : call.currentSite();
      if (site) return single('namespace', await call.catalog(site).listNamespaces());
      if (parts.length > 2) {
        throw new SchemaError('NO_SUCH_KEYSPACE', `Keyspace ${parts.join('.')} does not exist.`);
      }
      // Keyspaces do not nest.
      await existing();
      return single('namespace', []);
    }
    case 'tables': {
      const columns = ['namespace', 'tableName', 'isTemporary'];
      if (!within && !call.position.site) return listing(columns, temporary());
      const { site, keyspace } = await call.namespace(parts);
      const catalog = call.catalog(site);
      const namespace = await catalog.findNamespace(keyspace);
      return listing(
        columns,
        matching(await catalog.listTables(namespace)).map((name) => [namespace, name, false]),
      );
    }
  }
}

/** `*` is any text and `|` parts alternatives. Spark reads the rest as a regular expression, which names hardly need. */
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
  { table, column, extended }: Inquiry & { kind: 'describe-table' },
): Promise<Outcome> {
  const rows = await columnsOf(task, table);
  if (column !== undefined) {
    const names = rows.map(([name]) => name);
    const [name, type] = rows.find(([each]) => each === matchName(column, names)) ?? [];
    if (name === undefined) throw noSuchColumn(table.parts.join('.'), column, names);
    return listing(INFORMATION, [
      ['col_name', name],
      ['data_type', type],
      ['comment', 'NULL'],
    ]);
  }
  const place = await task.call.place(table.parts);
  if (place.kind !== 'table') return listing(DESCRIPTION, rows);

  const catalog = task.call.catalog(place.site);
  const { keyspace, name, partitionKey, isView } = await catalog.describeTable(place.keyspace, place.table);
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
  return listing(DESCRIPTION, rows);
}
