// Narrows a keyspace's definition to one table, and renames that.
import { SchemaError } from '../../../errors.js';
import { didYouMean, nearMatches } from '../../../near-match.js';
import { displayTable } from '../table-name.js';
import type { KeyspaceDefinition, TableDefinition, ViewDefinition } from './definition.js';
import { typesUsedBy } from './user-types.js';

/** A table with its views, and the types and masking functions that it needs. A view comes alone. */
export function tablePart(whole: KeyspaceDefinition, name: string, newName: string): KeyspaceDefinition {
  const none = { ...whole, types: new Map(), functions: [], aggregates: [], tables: new Map() };
  const view = whole.views.get(name);
  if (view) return { ...none, views: new Map([[newName, { ...view, name: newName }]]) };
  const table = whole.tables.get(name);
  if (!table) throw noSuchTable(whole, name);

  const functions = whole.functions.filter((each) =>
    table.columns.some(({ mask }) => mask?.keyspace === whole.name && mask.name === each.name),
  );
  const typeTexts = [
    ...table.columns.map(({ type }) => type),
    ...functions.flatMap(({ parameters, returnType }) => [returnType, ...parameters.map(({ type }) => type)]),
  ];
  // What the new table has already does not count as taken, so that a second run chooses the same names.
  const others = [...whole.tables.values()].filter((each) => each.name !== newName);
  const otherViews = [...whole.views.values()].filter(({ baseTable }) => baseTable !== newName);
  const indexName = renamer(
    name,
    newName,
    others.flatMap(({ indexes }) => indexes),
  );
  const viewName = renamer(name, newName, [...whole.tables.values(), ...otherViews]);
  const renamed: TableDefinition = {
    ...table,
    name: newName,
    indexes: table.indexes.map((index) => ({ ...index, name: indexName(index.name) })),
  };
  const views = [...whole.views.values()]
    .filter(({ baseTable }) => baseTable === name)
    .map((each): ViewDefinition => ({ ...each, name: viewName(each.name), baseTable: newName }));
  return {
    ...none,
    types: new Map(typesUsedBy(typeTexts, whole.types).map((type) => [type.name, type])),
    functions,
    tables: new Map([[newName, renamed]]),
    views: new Map(views.map((each) => [each.name, each])),
  };
}

/** The names of indexes and views are unique in a keyspace, so those of a renamed table start with its new name. */
function renamer(
  table: string,
  newTable: string,
  existing: readonly { name: string }[],
): (name: string) => string {
  if (table === newTable) return (name) => name;
  const taken = new Set(existing.map(({ name }) => name));
  return (name) => {
    const wanted = `${newTable}_${name.startsWith(`${table}_`) ? name.slice(table.length + 1) : name}`;
    let free = wanted;
    for (let i = 1; taken.has(free); i++) free = `${wanted}_${i}`;
    taken.add(free);
    return free;
  };
}

function noSuchTable({ name: keyspace, tables, views }: KeyspaceDefinition, name: string): SchemaError {
  const nearby = nearMatches(name, [...tables.keys(), ...views.keys()]);
  const suggestions = nearby.map((each) => displayTable({ keyspace, name: each }));
  const message = `Table ${displayTable({ keyspace, name })} does not exist.${didYouMean(suggestions)}`;
  return new SchemaError('NO_SUCH_TABLE', message, suggestions);
}
