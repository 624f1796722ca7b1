import { isKey, type TableSchema } from '../cluster/index.js';
import {
  insertStatement,
  needsValue,
  type StatementPlan,
  staticPart,
  type Target,
  updateStatement,
} from '../writer/index.js';
import type { CopyPlan, Transfer } from './copy-plan.js';

/** One `T` for each statement that a copy may need. */
export interface CopyStatements<T> {
  readonly statics: T | undefined;
  /** For rows with the whole key, and then for each shorter key that a compact table takes. */
  readonly rows: readonly Readonly<Record<'row' | 'bareKey', T | undefined>>[];
  /** One for each of the plan's `checkedLists`. */
  readonly prepends: readonly T[];
}

type StatementShape = Pick<CopyPlan, 'write' | 'keepsTtl' | 'keepsTimestamp'> & {
  readonly ttl?: number;
  /** One for each of the targets of `write`. */
  readonly transfers: readonly (Target & Pick<Transfer, 'fields'>)[];
  readonly checkedLists?: readonly Target[];
};

export function keepsTimes({ keepsTtl, keepsTimestamp }: StatementShape): boolean {
  return keepsTtl || keepsTimestamp;
}

/**
 * Calls `use` for each of the copy's statements, always in the same order. With times to keep, they are UPDATEs: an
 * INSERT would add a row marker, which would outlive the cells and leave a row of only its key.
 */
export function mapStatements<T>(
  table: TableSchema,
  plan: StatementShape,
  use: (statement: StatementPlan) => T,
): CopyStatements<T> {
  const { transfers, write } = plan;
  const times = {
    ttl: plan.keepsTtl || plan.ttl !== undefined ? transfers.length : undefined,
    timestamp: transfers.length + 1,
  };
  const update = (targets: readonly Target[]): StatementPlan =>
    updateStatement(
      table,
      targets.flatMap(({ source }) => transfers[source]!.fields ?? transfers[source]!),
      times,
    );
  const has = (kind: string): boolean => transfers.some(({ column }) => column.kind === kind);
  const hasBareKeys = !needsValue(table) && (has('clustering') || table.clusteringKey.length === 0);

  const rows = [write, ...(table.isCompact ? write.partials : [])].map(({ targets, statement }) => {
    if (!keepsTimes(plan)) return { row: use(statement), bareKey: undefined };
    const rowPart = targets.filter(({ column }) => column.kind !== 'static');
    const keyPart = targets.filter(({ column }) => isKey(column));
    return {
      row: has('regular') ? use(update(rowPart)) : undefined,
      bareKey: hasBareKeys ? use(insertStatement(table, keyPart, times)) : undefined,
    };
  });
  const statics = keepsTimes(plan) ? update(staticPart(transfers)) : write.partials[0]?.statement;
  const keyOf = ({ column }: Target): Target[] =>
    (column.kind === 'static' ? staticPart(transfers) : transfers).filter((each) => isKey(each.column));
  return {
    statics: statics && has('static') ? use(statics) : undefined,
    rows,
    prepends: (plan.checkedLists ?? []).map((list) =>
      use(updateStatement(table, [{ ...list, op: 'prepend' }, ...keyOf(list)], times)),
    ),
  };
}
