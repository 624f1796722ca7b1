// Some rows lack clustering values, as a read gives them. The server takes no null there, so each needs a
// statement without those columns.
import type { TableSchema } from '../../cluster/index.js';
import { staticPart, type Target } from './statements.js';

export interface PartialRow {
  readonly targets: readonly Target[];
  /** Whether a row's values are of this form. */
  matches(values: readonly unknown[]): boolean;
}

export function partialRows(table: TableSchema, targets: readonly Target[]): PartialRow[] {
  // The server never answers a write of a counter with a short key.
  const hasCounter = targets.some(({ column }) => column.type.kind === 'counter');
  if (table.isCompact) return hasCounter ? [] : shortRows(table, targets);
  const statics = staticPart(targets);
  const isMixed = statics.length < targets.length && statics.some(({ column }) => column.kind === 'static');
  return isMixed ? [{ targets: statics, matches: (values) => isStaticOnly(targets, values) }] : [];
}

/** A compact table's row needs only its first clustering value. One that is missing, and not null, is a mistake. */
function shortRows({ clusteringKey }: TableSchema, targets: readonly Target[]): PartialRow[] {
  return clusteringKey.slice(1).map((_, i) => {
    const lacking = targets.filter(({ column }) => clusteringKey.indexOf(column) > i);
    return {
      targets: targets.filter((target) => !lacking.includes(target)),
      matches: (values) => lacking.every(({ source }) => values[source] === null),
    };
  });
}

/**
 * A partition with no rows reads as one row of its static columns, with nulls for the rest. A row of
 * nothing but nulls is no such thing, and must not be taken as an order to delete the static cells.
 */
function isStaticOnly(targets: readonly Target[], values: readonly unknown[]): boolean {
  let hasValue = false;
  let hasNull = false;
  let nullKey = false;
  for (const { column, source } of targets) {
    const value = values[source];
    if (column.kind === 'partition_key' || value === undefined) continue;
    if (column.kind !== 'static') {
      if (value !== null) return false;
      nullKey ||= column.kind === 'clustering';
    } else if (value === null) hasNull = true;
    else hasValue = true;
  }
  return hasValue || (hasNull && !nullKey);
}
