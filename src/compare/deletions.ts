// The statements that remove what only the target has. Each has the write time of what it removes, so that it does
// not remove a later write.
import { quoteTable } from '../cluster/index.js';
import { collectionOf, elementTimes, latestOf } from '../copy/index.js';
import { Encoded } from '../mapping/index.js';
import { isMultiCell, quoteName, type RowCursor, splitElements } from '../protocol/index.js';
import { converted, type Finding } from './findings.js';
import type { ColumnPair, Layout } from './layout.js';

export interface Deletion {
  readonly cql: string;
  readonly values: readonly unknown[];
}

/** `now` is for what has no time that can be read: a row that is only its key, or an element before Cassandra 5. */
export function deletionsFor(layout: Layout, { unit, kind, rows, pairs }: Finding, now: bigint): Deletion[] {
  if (!rows.target) return [];
  const row = rows.target.cursor;
  const table = quoteTable(layout.tables.target);
  const keyedBy = (scope: typeof unit): { where: string; key: Encoded[] } => ({
    where: layout
      .keyColumns('target', scope)
      .map(({ name }) => `${quoteName(name)} = ?`)
      .join(' AND '),
    key: layout.keyOf('target', 'target', scope)!(row)!.map((part) => new Encoded(part)),
  });
  const latest = (of: readonly ColumnPair[]): bigint =>
    of.some(({ target }) => target.writetimeCell < 0)
      ? now
      : (latestOf(of.flatMap(({ target }) => elementTimes(row, target))).writetime ?? now);

  if (kind === 'extra' && unit === 'row') {
    const { where, key } = keyedBy('row');
    const time = latest(pairs.filter(({ target }) => target.from.kind === 'regular'));
    return [{ cql: `DELETE FROM ${table} USING TIMESTAMP ? WHERE ${where}`, values: [time, ...key] }];
  }
  return pairs.flatMap((pair): Deletion[] => {
    const { from: column, cell } = pair.target;
    const { where, key } = keyedBy(column.kind === 'static' ? 'static' : 'row');
    const name = quoteName(column.name);
    const remove = (what: string, time: bigint): Deletion => ({
      cql: `DELETE ${what} FROM ${table} USING TIMESTAMP ? WHERE ${where}`,
      values: [time, ...key],
    });
    if (row.lengths[cell]! < 0) return [];
    const wanted = rows.source ? converted(pair, rows.source.cursor) : null;
    if (wanted === null) return [remove(name, latest([pair]))];
    if (!wanted || !isMultiCell(column.type)) return [];

    const times = elementTimes(row, pair.target);
    return extraParts(pair, wanted, row).map(({ position, element }) => {
      const time = times[position]?.writetime ?? now;
      if (column.type.kind === 'udt') {
        return remove(`${name}.${quoteName(column.type.fields[position]!.name)}`, time);
      }
      return {
        cql: `UPDATE ${table} USING TIMESTAMP ? SET ${name} = ${name} - ? WHERE ${where}`,
        values: [time, new Encoded(collectionOf([element])), ...key],
      };
    });
  });
}

/** The elements of a list or a set, the keys of a map or the fields of a user type that the row has and `wanted` lacks. */
function extraParts(
  { target }: ColumnPair,
  wanted: Buffer,
  row: RowCursor,
): { position: number; element: Buffer }[] {
  const { type } = target.from;
  const partsOf = (bytes: Buffer): (Buffer | null)[] =>
    splitElements(type, bytes).filter((_, i) => type.kind !== 'map' || i % 2 === 0);
  const kept = partsOf(wanted);
  const texts = new Set(kept.map((part) => part?.toString('latin1')));
  return partsOf(row.cell(target.cell)!).flatMap((element, position) =>
    element && (type.kind === 'udt' ? !kept[position] : !texts.has(element.toString('latin1')))
      ? { position, element }
      : [],
  );
}
