// What a copy cannot carry, said before its first row.
import { columnNames, displayTable, type TableSchema } from '../cluster/index.js';
import { isMultiCell } from '../protocol/index.js';
import { isWholeList } from '../writer/index.js';
import type { CopyPlan } from './copy-plan.js';
import { keepsTimes } from './copy-statements.js';

const quoted = (names: readonly string[]): string => names.map((name) => `"${name}"`).join(', ');

export function copyWarnings(target: TableSchema, plan: CopyPlan, elementTimes: boolean): string[] {
  const { transfers, window } = plan;
  const namesOf = (chosen: typeof transfers): string[] => chosen.map(({ from }) => from.name);
  const inElements = transfers.filter(({ from }) => isMultiCell(from.type));
  const timeless = namesOf(elementTimes ? [] : inElements);
  const whole = namesOf(
    elementTimes ? inElements.filter((each) => isWholeList(each) || !(each.op ?? each.fields)) : [],
  );
  const merged = transfers.filter(({ from, column }) => column.kind === 'static' && from.kind === 'regular');
  const isKeyOnly = transfers.every(({ from }) => from.kind !== 'regular') && plan.uncopiedCells.length === 0;
  return [
    narrowerKeyWarning(target, plan),
    merged.length > 0 &&
      `${quoted(namesOf(merged))} is static in ${displayTable(target)}, which keeps one of the values of each partition.`,
    plan.keepsTtl &&
      isKeyOnly &&
      `The rows for ${displayTable(target)} have no cell but their key, so their TTL cannot be read, and they will not expire.`,
    keepsTimes(plan) &&
      timeless.length > 0 &&
      `Before Cassandra 5, the times of ${quoted(timeless)} cannot be read. Each value gets the latest times of its row's other cells, or else the time of its reading and no TTL.`,
    keepsTimes(plan) &&
      whole.length > 0 &&
      `The elements of ${quoted(whole)} cannot keep their own times. Each value is written whole, with the latest among them.`,
    window &&
      timeless.length > 0 &&
      `Before Cassandra 5, it cannot be told when ${quoted(timeless)} was written, so every row that has such a value is copied.`,
  ].filter((warning) => typeof warning === 'string');
}

export function narrowerKeyWarning(target: TableSchema, { lostKey }: CopyPlan): string | undefined {
  if (lostKey.length === 0) return undefined;
  return `The key of ${displayTable(target)} lacks ${quoted(columnNames(lostKey))} of the source's, so rows that differ only in that become one.`;
}
