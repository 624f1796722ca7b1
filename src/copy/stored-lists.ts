// Looks up the lists that the target has for some of the source's rows. See list-writes.ts.
import type { ColumnSchema, TableSchema } from '../cluster/index.js';
import { type RowCursor, splitElements } from '../protocol/index.js';
import { type ReadRequest, RowLookup, type TableSource } from '../reader/index.js';
import type { DeliveryOptions } from '../writer/index.js';
import { elementTimes } from './cell-times.js';
import type { CopyPlan, Transfer } from './copy-plan.js';
import type { StoredList } from './list-writes.js';
import { type KeyOf, keyEncoder } from './transfer.js';

/** What the target has in place of a row's lists, which may be nothing. */
export type StoredLists = Map<Transfer, StoredList>;

/** The lists of rows, or the static ones. */
interface Search {
  readonly lists: readonly Transfer[];
  readonly keyOf: KeyOf;
  readonly lookup: RowLookup;
}

export class ListLookup {
  /** `undefined` for a plan that needs none. */
  static async prepare(
    target: TableSource,
    table: TableSchema,
    plan: CopyPlan,
    write: DeliveryOptions,
  ): Promise<ListLookup | undefined> {
    const tellsTimes = target.cluster.oldestVersion >= 5;
    const search = async (kind: string, key: readonly ColumnSchema[]): Promise<Search[]> => {
      const lists = plan.checkedLists.filter(({ column }) => column.kind === kind);
      if (lists.length === 0) return [];
      const outputs = [
        ...lists.map(({ column }) => ({ column })),
        ...(tellsTimes ? lists.map(({ column }) => ({ column, time: 'writetime' as const })) : []),
      ];
      const keyOf = keyEncoder(key.map((column) => plan.transfers.find((each) => each.column === column)!));
      return [
        { lists, keyOf, lookup: await RowLookup.prepare(target, table, key, outputs, readBack(write)) },
      ];
    };
    const searches = [
      ...(await search('static', table.partitionKey)),
      ...(await search('regular', [...table.partitionKey, ...table.clusteringKey])),
    ];
    return searches.length > 0 ? new ListLookup(searches, tellsTimes) : undefined;
  }

  private constructor(
    private readonly searches: readonly Search[],
    private readonly tellsTimes: boolean,
  ) {}

  /** `rows` is gone through once for each search, and may give one cursor again and again. */
  async find(rows: () => Iterable<RowCursor>): Promise<(StoredLists | undefined)[]> {
    const found: (StoredLists | undefined)[] = [];
    for (const { lists, keyOf, lookup } of this.searches) {
      const keys = Array.from(rows(), (row) =>
        lists.some(({ cell }) => row.lengths[cell]! >= 0) ? keyOf(row) : undefined,
      );
      for (const [position, row] of (await lookup.find(keys)).entries()) {
        for (const [i, list] of lists.entries()) {
          if (!keys[position]) continue;
          const cell = row?.cell(i);
          const times =
            row && cell && this.tellsTimes
              ? elementTimes(row, { from: list.column, ttlCell: -1, writetimeCell: lists.length + i })
              : [];
          (found[position] ??= new Map<Transfer, StoredList>()).set(list, {
            elements: cell ? (splitElements(list.column.type, cell) as Buffer[]) : [],
            writetimes: times.flatMap(({ writetime }) => writetime ?? []),
          });
        }
      }
    }
    return found;
  }
}

/** A read of the target that sees what an earlier run wrote at this level. */
function readBack({ consistency = 'LOCAL_QUORUM', retries, signal }: DeliveryOptions): ReadRequest {
  const isWeak = ['ANY', 'ONE', 'LOCAL_ONE', 'EACH_QUORUM'].includes(consistency);
  return { consistency: isWeak ? 'LOCAL_QUORUM' : consistency, retries, signal };
}
