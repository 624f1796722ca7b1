import { type ControlConnection, systemQuery } from '../../cluster/index.js';
import { DEFAULT_SERVER_LIMITS, type ServerLimits } from '../buffer/batch-limits.js';

const PARTITIONS = 'unlogged_batch_across_partitions_warn_threshold';
const WARN = 'batch_size_warn_threshold';
const FAIL = 'batch_size_fail_threshold';

const UNITS: Partial<Record<string, number>> = { B: 1, KiB: 1 << 10, MiB: 1 << 20 };

const known = new WeakMap<ControlConnection, Promise<ServerLimits>>();

/** Cassandra's defaults, or the cluster's own settings where those are stricter. Read once for a client. */
export function serverLimits(control: ControlConnection): Promise<ServerLimits> {
  // Before Cassandra 4, or without the permission, the settings cannot be read. A save then learns from refusals.
  const limits = known.get(control) ?? readLimits(control).catch(() => DEFAULT_SERVER_LIMITS);
  known.set(control, limits);
  return limits;
}

async function readLimits(control: ControlConnection): Promise<ServerLimits> {
  // Cassandra 4.0 has the sizes under older names.
  const names = [PARTITIONS, WARN, FAIL, `${WARN}_in_kb`, `${FAIL}_in_kb`];
  const cql = `SELECT name, value FROM system_views.settings WHERE name IN (${names.map(() => '?').join(', ')})`;
  const rows = await control.use((connection) =>
    systemQuery<{ name: string; value: string | null }>(connection, cql, ...names),
  );
  const setting = (name: string, scale = 1): number | undefined => {
    const [, digits, unit = ''] =
      /^(\d+)(\w*)$/.exec(rows.find((row) => row.name === name)?.value ?? '') ?? [];
    return digits === undefined ? undefined : Number(digits) * (UNITS[unit] ?? scale);
  };
  const size = (name: string, usual: number): number =>
    Math.min(usual, setting(name) ?? setting(`${name}_in_kb`, 1024) ?? usual);

  const { warnPartitions, warnWeight, failWeight } = DEFAULT_SERVER_LIMITS;
  const fail = size(FAIL, failWeight);
  return {
    warnPartitions: Math.min(warnPartitions, setting(PARTITIONS) ?? warnPartitions),
    warnWeight: Math.min(size(WARN, warnWeight), fail),
    failWeight: fail,
  };
}
