import { columnNames } from '../../cluster/index.js';
import { backquoted } from '../catalog/names.js';
import { FUNCTIONS } from '../functions/index.js';
import type { CallContext } from './call-context.js';

const KEYWORDS = (
  'ALTER AND AS BETWEEN BY CASCADE CASE CAST CATALOGS COLUMNS CREATE CROSS DATABASE DBPROPERTIES DESC DESCRIBE DISTINCT DROP ' +
  'ELSE END EXCEPT EXISTS EXPLAIN EXTENDED FROM FULL FUNCTIONS GROUP HAVING INNER INSERT INTERSECT INTERVAL INTO JOIN LATERAL ' +
  'LEFT LIKE LIMIT NAMESPACES NOT NULL OFFSET ON OPTIONS OR ORDER OVER OVERWRITE PARTITION PARTITIONED REPLACE RESET RIGHT ' +
  'SELECT SET SHOW TABLE TABLES TBLPROPERTIES TEMPORARY THEN TRUNCATE UNION USE USING VALUES VIEW VIEWS WHEN WHERE WITH'
).split(' ');

// Finds table names and their aliases by pattern, because an unfinished statement cannot be parsed.
const MENTION =
  /\b(?:from|join|into|overwrite|table|describe)\s+(?!table\b)([\w.]+)(?:\s+(?:as\s+)?(?!join\b)(\w+))?/gi;
const MAX_MENTIONS = 20;

/** The completions of `word`, which is being typed in `statement`. Names that cannot be looked up are left out. */
export async function complete(call: CallContext, statement: string, word: string): Promise<string[]> {
  const parts = word.split('.');
  const typed = parts.pop()!;
  const { state } = call;

  const namespaces = async (): Promise<string[]> =>
    parts.length > 1
      ? []
      : call.catalog(parts[0] ? state.catalogEntry(parts[0]) : call.currentCatalogEntry()).listNamespaces();
  const tables = async (): Promise<string[]> => {
    const { catalogEntry, keyspace } = await call.namespace(parts);
    return call.catalog(catalogEntry).listTables(keyspace);
  };
  const columns = async ([, table = '', alias]: RegExpMatchArray): Promise<string[]> => {
    const name = table.split('.');
    const qualifiers = ['', table, name.at(-1), alias].map((each) => each?.toLowerCase());
    if (table === word || !qualifiers.includes(parts.join('.').toLowerCase())) return [];
    const view = name.length === 1 ? state.views.get(table) : undefined;
    if (view?.kind === 'query') return [...view.columns];
    const ref = await call.resolveTable(name, true);
    return columnNames((await call.catalog(ref.catalogEntry).describeTable(ref.keyspace, ref.table)).columns);
  };

  const mentions = [...statement.matchAll(MENTION)].slice(0, MAX_MENTIONS);
  const found = await Promise.all(
    [namespaces(), tables(), ...mentions.map(columns)].map((names) => names.catch(() => [])),
  );
  const isBare = parts.length === 0;
  const names = [
    ...found.flat(),
    ...(isBare ? [...state.clusters.catalogs.keys(), ...state.views.names] : []),
  ];
  const words = [
    ...KEYWORDS.map((each) => (typed === typed.toLowerCase() ? each.toLowerCase() : each)),
    ...[...FUNCTIONS.keys()].filter((name) => /^\w+$/.test(name)),
  ];
  const fitting = [...names, ...(isBare && typed ? words : [])].filter((each) =>
    each.toLowerCase().startsWith(typed.toLowerCase()),
  );
  return [...new Set(fitting)]
    .sort()
    .map((each) => [...parts, /^\w+$/.test(each) ? each : backquoted(each)].join('.'));
}
