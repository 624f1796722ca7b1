// What two runs must share for one to go on from the other's checkpoint. It is stored, so its form must not change.
import { displayTable, systemQuery, type TableSchema } from '../cluster/index.js';
import { type CheckpointFile, differingKey } from '../disk/index.js';
import { quoteName } from '../protocol/index.js';
import {
  describeType,
  digestWhere,
  type ReadPlan,
  type ReadRequest,
  routeOf,
  type TableSource,
} from '../reader/index.js';
import type { CopyPlan } from './copy-plan.js';

export type JobIdentity = Readonly<Record<string, unknown>>;

const KEY_DESCRIPTIONS: Readonly<Record<string, string>> = {
  source: 'the source',
  target: 'the target',
  sourceId: "the source's cluster, or the table that has its name,",
  targetId: "the target's cluster, or the table that has its name,",
  columns: 'the choice of columns, or their schema,',
  route: 'the way to read the source (by an index, or by option "pushdown")',
  keepsTtl: 'option "preserve"',
  keepsTimestamp: 'option "preserve"',
};

export async function identifyJob(
  job: { readonly source: TableSource; readonly target: TableSource; readonly read: ReadRequest },
  read: ReadPlan,
  target: TableSchema,
  { transfers }: CopyPlan,
  options: object,
): Promise<JobIdentity> {
  const { shard, split } = job.read;
  return {
    source: displayTable(read.table),
    target: displayTable(target),
    sourceId: await idOf(job.source, read.table),
    targetId: await idOf(job.target, target),
    columns: transfers.map(({ from, column }) =>
      [from, column].map(({ name, type }) => `${quoteName(name)} ${describeType(type)}`).join(' to '),
    ),
    where: digestWhere(read),
    route: routeOf(read),
    shard: shard && [shard.index, shard.count],
    split: split?.ranges,
    ...Object.fromEntries(
      Object.entries<unknown>({ ...options }).map(([key, value]) => [
        key,
        typeof value === 'bigint' ? String(value) : value,
      ]),
    ),
  };
}

export function requireSameJob(
  file: Pick<CheckpointFile<object>, 'mismatch'>,
  stored: JobIdentity,
  current: JobIdentity,
): void {
  const key = differingKey(stored, current);
  if (key) throw file.mismatch(`${KEY_DESCRIPTIONS[key] ?? `option "${key}"`} is not the same`);
}

/** It tells a table from one of the same name that is on another cluster, or was created again. */
async function idOf({ cluster }: TableSource, { keyspace, name }: TableSchema): Promise<string | undefined> {
  const cql = 'SELECT id FROM system_schema.tables WHERE keyspace_name = ? AND table_name = ?';
  const [row] = await cluster.control.use((connection) =>
    systemQuery<{ id: string }>(connection, cql, keyspace, name),
  );
  return row?.id;
}
