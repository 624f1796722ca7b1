import { type ControlConnection, systemQuery, type TableName } from '../../cluster/index.js';

export interface EstimateRow {
  readonly range_start: string;
  readonly range_end: string;
  readonly mean_partition_size: bigint | null;
  readonly partitions_count: bigint | null;
}

// Scaling up from less of the ring than this would turn one partition into petabytes.
const MIN_SAMPLED_SHARE = 1e-6;

/** The table's size in bytes, scaled up from the ranges that one node has measured. 0 if unknown. */
export function extrapolate(rows: readonly EstimateRow[]): number {
  let bytes = 0;
  let share = 0;
  for (const row of rows) {
    // A range may wrap, and one that ends where it starts is the whole ring.
    share += Number(BigInt.asUintN(64, BigInt(row.range_end) - BigInt(row.range_start))) / 2 ** 64 || 1;
    bytes += Math.max(0, Number(row.mean_partition_size) * Number(row.partitions_count));
  }
  return share < MIN_SAMPLED_SHARE ? 0 : bytes / share;
}

export async function estimateBytes(
  control: ControlConnection,
  { keyspace, name }: TableName,
): Promise<number> {
  const cql = 'SELECT * FROM system.size_estimates WHERE keyspace_name = ? AND table_name = ?';
  try {
    return extrapolate(
      await control.use((connection) => systemQuery<EstimateRow>(connection, cql, keyspace, name)),
    );
  } catch {
    // An estimate only sizes the ranges. They cover the table without one.
    return 0;
  }
}
