// USE, SET and the temporary views.
import { ArgumentError } from '../../errors.js';
import { assertDistinct, backquoted } from '../catalog/names.js';
import { analyze } from '../execution/query.js';
import { fileTable } from '../sources/index.js';
import { invalid, unsupported, withSpan } from '../sql-error.js';
import type { Properties } from '../syntax/clauses.js';
import type { Command, CreateView } from '../syntax/commands.js';
import { parseQuery } from '../syntax/queries.js';
import { Tokens } from '../syntax/tokens.js';
import type { CallContext } from './call-context.js';
import { checkedSetting, defaultValue, levelOf, mergedConf, settingKey } from './settings.js';
import { commandResult, type StatementResult, type Task } from './task.js';
import type { TemporaryView } from './views.js';

export async function use(call: CallContext, { name, what }: Command & { kind: 'use' }): Promise<void> {
  const { state } = call;
  const [first = '', second] = name.parts;
  if (what === 'catalog' || (!what && second === undefined && state.findCatalogEntry(first))) {
    const catalogEntry = withSpan(name, () => state.catalogEntry(name.parts.join('.')));
    if (catalogEntry !== state.current.catalogEntry) state.current = { catalogEntry };
    return;
  }
  const { catalogEntry, keyspace } =
    what && second === undefined
      ? { catalogEntry: call.currentCatalogEntry(), keyspace: first }
      : await call.namespace(name.parts);
  state.current = { catalogEntry, namespace: await call.catalog(catalogEntry).findNamespace(keyspace) };
}

/** SET cannot show a secret, because no level holds connection keys. */
export function set(call: CallContext, { key, value }: Command & { kind: 'set' }): StatementResult {
  const rows = (entries: string[][]): StatementResult => commandResult(['key', 'value'], entries);
  const current = mergedConf(call.levels());
  if (key === undefined) return rows([...current].sort());
  const name = settingKey(key);
  if (value === undefined) return rows([[name, current.get(name) ?? defaultValue(name) ?? '<undefined>']]);
  const entry = checkedSetting([key, value]);
  call.state.sessionLevel = { conf: mergedConf([call.state.sessionLevel, { conf: new Map([entry]) }]) };
  return rows([entry]);
}

export function reset({ state }: CallContext, key: string | undefined): void {
  const conf = new Map(key === undefined ? [] : state.sessionLevel.conf);
  if (key !== undefined) conf.delete(settingKey(key));
  state.sessionLevel = { conf };
}

export function dropView(call: CallContext, { view, ifExists }: Command & { kind: 'drop-view' }): void {
  const wasThere = view.parts.length === 1 && call.state.views.drop(view.parts[0]!);
  if (!wasThere && !ifExists) throw call.noSuchView(view.parts.join('.'));
}

export async function createView(task: Task, statement: CreateView): Promise<void> {
  const view =
    'query' in statement
      ? await queryView(task, statement)
      : await sourceView(task, statement.format, statement.options);
  task.call.state.views.define(statement.name, view, statement.replace);
}

async function queryView(
  task: Task,
  { name, query, text, columns }: Extract<CreateView, { text: string }>,
): Promise<TemporaryView> {
  const { names } = await task.withContext((context) => {
    context.statement.parameter = () => unsupported('A parameter in a view');
    return analyze(context, query);
  });
  if (columns && columns.length !== names.length) {
    invalid(`The query of ${name} has ${names.length} columns, but ${columns.length} names are given.`);
  }
  assertDistinct(columns ?? names);
  // As in Spark, a `*` keeps the columns that it has now, whatever is added to its table.
  const canBeNamed =
    text.includes('*') && new Set(names.map((each) => each.toLowerCase())).size === names.length;
  const fixed = canBeNamed
    ? parseQuery(new Tokens(`SELECT ${names.map(backquoted).join()} FROM (${text})`))
    : query;
  return { kind: 'query', query: fixed, columns: columns ?? names, refs: task.lookup.refs };
}

async function sourceView(
  { call, run }: Task,
  format: 'cassandra' | 'csv' | 'parquet',
  options: Properties,
): Promise<TemporaryView> {
  const rest = new Map(Object.entries(options));
  const take = (name: string): string | undefined => {
    const [key = name, value] = [...rest].find(([each]) => each.toLowerCase() === name) ?? [];
    rest.delete(key);
    return value;
  };
  const need = (name: string): string => {
    const value = take(name);
    if (!value) throw new ArgumentError(`USING ${format} needs the option "${name}".`);
    return value;
  };
  if (format !== 'cassandra') {
    const path = need('path');
    await fileTable(run, format, path, options);
    return { kind: 'file', format, path, options };
  }
  const ref = {
    ...call.state.tableRef(take('catalog'), need('keyspace'), need('table')),
    level: levelOf({}, [...rest]),
  };
  await call.cassandraTable(ref);
  return ref;
}
