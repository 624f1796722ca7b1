import type { TableSchema } from '../cluster/index.js';
import { ArgumentError } from '../errors.js';
import { hasCounters, isWholeList } from '../writer/index.js';
import type { CopyOptions } from './options.js';

/** Whatever runs the shares of a copy may run one again. `columns` are those of the target that are written. */
export function refuseUnrepeatableShare(
  target: TableSchema,
  columns: readonly string[],
  { shard, preserve, resend }: Pick<CopyOptions, 'shard' | 'preserve'> & { readonly resend?: boolean },
): void {
  if (!shard || resend) return;
  const hasList = target.columns.some(
    (column) => columns.includes(column.name) && isWholeList({ column, source: 0 }),
  );
  const harm = hasCounters(target)
    ? 'add to its counters twice'
    : hasList && preserve?.includes('timestamp') && 'double the elements of its lists';
  if (harm) {
    throw new ArgumentError(
      `A share may be run again, which would ${harm}. To copy it all the same, set option "resend".`,
    );
  }
}
