// Option "preserve": each cell has its TTL and its write time in fields of their own, `ttl(v)` and `writetime(v)`.
import { isKey, type TableSchema } from '../../cluster/index.js';
import {
  type CellTimes,
  type CopyStatements,
  groupCells,
  latestOf,
  mapStatements,
  NO_TIMES,
  timedEntries,
} from '../../copy/index.js';
import { locate } from '../../mapping/index.js';
import { ByteWriter, isMultiCell } from '../../protocol/index.js';
import {
  type Draft,
  type EntryEncoder,
  statementNumber,
  type StatementPlan,
  type Target,
  type WritePlan,
} from '../../writer/index.js';
import { type ColumnWriter, type Json, JsonNumber, parseJson, Text } from '../values/index.js';

export type Preserved = readonly ('ttl' | 'timestamp')[];

interface TimeSlot {
  readonly name: string;
  readonly type: 'ttl' | 'writetime';
}

/** Writes a row as one statement for each set of cells that share their times. */
export class PreservedTimes {
  /** They follow the slots of the plan's targets: a TTL and a write time for each of `cells`. */
  readonly slots: readonly TimeSlot[];
  readonly statements: StatementPlan[] = [];
  readonly keeps: { readonly keepsTtl: boolean; readonly keepsTimestamp: boolean };
  private readonly numbers: CopyStatements<number>;
  private readonly cells: readonly Target[];
  private readonly clustering: readonly Target[];
  private readonly scratch = new ByteWriter();

  /** `clock` stamps the cells that have no write time to keep. */
  constructor(
    table: TableSchema,
    private readonly plan: WritePlan,
    preserve: Preserved,
    private readonly clock: () => number,
  ) {
    this.keeps = { keepsTtl: preserve.includes('ttl'), keepsTimestamp: preserve.includes('timestamp') };
    this.cells = plan.targets.filter(({ column }) => !isKey(column));
    this.clustering = plan.targets.filter(({ column }) => column.kind === 'clustering');
    this.slots = this.cells.flatMap(({ column }) =>
      (['ttl', 'writetime'] as const).map((type) => ({ name: `${type}(${column.name})`, type })),
    );
    const shape = { ...this.keeps, transfers: plan.targets, write: plan };
    this.numbers = mapStatements(table, shape, (statement) => this.statements.push(statement) - 1);
  }

  append(
    draft: Draft,
    entries: readonly EntryEncoder[],
    writers: readonly ColumnWriter[],
    values: readonly unknown[],
    index: number,
  ): void {
    const { plan, cells, clustering } = this;
    const { targets } = plan;
    const isSet = ({ source }: Target): boolean => values[source] !== undefined && values[source] !== null;
    const live = cells.filter(isSet);
    const own = new Map(live.map((cell) => [cell, this.timesOf(cell, writers, values, index)]));
    const newest = latestOf(live.flatMap((cell) => (cell.column.kind === 'regular' ? own.get(cell)! : [])));
    const grouping = groupCells(this.keeps, live, (cell) => own.get(cell)!, newest, this.clock);

    const isRowless =
      live.length > 0 && live.every(({ column }) => column.kind === 'static') && !clustering.some(isSet);
    const { rows, statics } = this.numbers;
    const forms = rows[rows.length > 1 ? statementNumber(plan, values) : 0]!;
    for (const { entry, group } of timedEntries(grouping, forms, statics, isRowless)) {
      const bound = targets.map((each) =>
        isKey(each.column) || group.cells.includes(each) ? values[each.source] : undefined,
      );
      entries[entry]!.append(draft, [...bound, group.ttl, group.writetime], index);
    }
  }

  /** A cell without a TTL does not expire. An unfrozen collection may only lack its times, as DSBulk cannot read those. */
  private timesOf(
    cell: Target,
    writers: readonly ColumnWriter[],
    values: readonly unknown[],
    index: number,
  ): CellTimes {
    const first = 2 * this.cells.indexOf(cell);
    const [ttls, writetimes] = [first, first + 1].map((slot) => {
      const source = this.plan.targets.length + slot;
      try {
        return elementsOf(values[source]).map((each) => this.count(each, writers[source]!));
      } catch (error) {
        throw locate(error, { name: this.slots[slot]!.name, type: { kind: 'bigint' } }, index);
      }
    }) as [(bigint | undefined)[], (bigint | undefined)[]];
    if (ttls.length === 0 && !isMultiCell(cell.column.type)) ttls.push(0n);
    return latestOf([
      ...ttls.map((ttl) => ({ ...NO_TIMES, ttl: Number(ttl ?? 0) })),
      ...writetimes.map((writetime) => ({ ...NO_TIMES, writetime })),
    ]);
  }

  /** Digits are what the server had, however unlikely. Anything else is read as the field of a TTL or a write time is. */
  private count(value: unknown, writer: ColumnWriter): bigint | undefined {
    if (value === null) return undefined;
    const isSpelled = value instanceof Text || typeof value === 'number' || typeof value === 'bigint';
    const text = value instanceof JsonNumber ? value.text : isSpelled ? value.toString() : '';
    if (/^\d{1,19}$/.test(text)) return BigInt(text);
    const { scratch } = this;
    scratch.length = 0;
    writer.encode(scratch, value);
    return scratch.length === 4 ? BigInt(scratch.getInt32(0)) : scratch.view.getBigInt64(0);
  }
}

/** Cassandra 5 gives a time for each element of an unfrozen collection. */
function elementsOf(value: unknown): readonly unknown[] {
  if (value === undefined || value === null) return [];
  if (value instanceof Text && String(value).startsWith('[')) return parseJson(String(value)) as Json[];
  return Array.isArray(value) ? value : [value];
}
