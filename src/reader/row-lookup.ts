import { type ColumnSchema, MAX_KEY_BYTES, type TableSchema } from '../cluster/index.js';
import { RowCursor } from '../protocol/index.js';
import { Cancellation } from './cancellation.js';
import type { ReadRequest } from './options.js';
import type { Output } from './planning/read-plan.js';
import { Queries, type Task } from './queries.js';
import { readAhead } from './read-ahead.js';
import { planRequest, type TableSource } from './table-source.js';

/** A cursor on its own copy of another's present row, which outlasts that one's page. */
export function detachRow({ data, starts, position }: RowCursor): RowCursor {
  const row = new RowCursor({
    data: Buffer.from(data.subarray(starts[0]! - 4, position)),
    rowCount: 1,
    columnCount: starts.length,
  });
  row.next();
  return row;
}

/** Finds the first row for each of many keys, as bytes. */
export class RowLookup {
  /** `key` is the partition key, and any leading clustering columns. */
  static async prepare(
    source: TableSource,
    table: TableSchema,
    key: readonly ColumnSchema[],
    outputs: readonly Output[],
    options: ReadRequest,
  ): Promise<RowLookup> {
    const joined = key.map((column) => ({ column, op: 'eq' as const, values: [], joined: true }));
    const plan = planRequest(source, table, { perPartitionLimit: 1 }, outputs, joined);
    return new RowLookup(await Queries.prepare(source.cluster, plan, options), options);
  }

  private constructor(
    private readonly queries: Queries,
    private readonly options: ReadRequest,
  ) {}

  /** In the order of `keys`. Equal keys that follow each other share a request. */
  async find(keys: readonly (readonly Buffer[] | undefined)[]): Promise<(RowCursor | undefined)[]> {
    const tasks: (Task | undefined)[] = [];
    for (const [i, key] of keys.entries()) {
      const isRepeated = key !== undefined && keys[i - 1]?.every((part, at) => part.equals(key[at]!));
      const isStorable = key?.every(({ length }) => length <= MAX_KEY_BYTES);
      tasks.push(isRepeated ? tasks[i - 1] : isStorable ? this.queries.lookup(key!) : undefined);
    }
    const found = new Map<Task | undefined, RowCursor>();
    const distinct = new Set(tasks.filter((task) => task !== undefined));
    for await (const page of readAhead(this.queries, distinct.values(), this.options, new Cancellation())) {
      const row = new RowCursor(page);
      row.next();
      found.set(page.task, detachRow(row));
    }
    return tasks.map((task) => found.get(task));
  }
}
