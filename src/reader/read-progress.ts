import { RoutingKey, tokenValue } from '../cluster/index.js';
import { isPlainObject, RowCursor } from '../protocol/index.js';
import type { CountOptions } from './options.js';
import { cellOf } from './planning/read-plan.js';
import type { Queries, Task } from './queries.js';
import { parseSplit, scopeOf } from './ranges/splits.js';
import { byOwner, shareOf, WHOLE_RING } from './ranges/token-ranges.js';
import type { TaskPage } from './read-ahead.js';

/** Tokens are decimal text, and paging states are base64. `reached` serves only to show progress. */
interface RangeLeft {
  readonly start: string;
  readonly end: string;
  readonly pagingState?: string;
  readonly reached?: string;
}

interface LookupsLeft {
  /** The look-ups from this one on have not begun. */
  readonly next: number;
  readonly open: readonly { readonly index: number; readonly pagingState?: string }[];
}

/** What is left of a read, as JSON. It names no node, so it stays valid when the ring changes. */
export type Bookmark = { readonly ranges: readonly RangeLeft[] } | LookupsLeft;

/** Tracks which parts of a read its consumer has received. */
export interface ReadProgress {
  readonly tasks: Iterator<Task>;
  /** Takes every page in the order of its arrival, the empty ones too. */
  record(page: TaskPage): void;
  /** For a consumer that takes whole tasks, and records no page. */
  complete(task: Task): void;
  /** From 0 to 1. It moves within a range only if the partition key is fetched. */
  fractionDone(): number;
  bookmark(): Bookmark;
}

export async function openReadProgress(
  queries: Queries,
  { shard, split }: Pick<CountOptions, 'shard' | 'split'>,
  from?: Bookmark,
): Promise<ReadProgress> {
  if (queries.plan.partitionKey) {
    const left = (from as LookupsLeft | undefined) ?? { next: 0, open: [] };
    return new LookupProgress(queries, await queries.tasks({ shard, split }), left);
  }
  const whole = shareOf(scopeOf({ shard, split }) ?? [WHOLE_RING]);
  const readProgress = new RangeProgress(queries, whole);
  if (from) await readProgress.resume((from as { ranges: readonly RangeLeft[] }).ranges);
  else readProgress.add(await queries.tasks({ shard, split }));
  return readProgress;
}

/** `byKey` says whether the read looks up partitions, or goes through token ranges. */
export function isBookmark(value: unknown, byKey: boolean): value is Bookmark {
  if (!isPlainObject(value)) return false;
  const isCount = (each: unknown): boolean => Number.isSafeInteger(each) && Number(each) >= 0;
  const isAbsentOr = (each: unknown, pattern: RegExp): boolean =>
    each === undefined || (typeof each === 'string' && pattern.test(each));
  const isSound = (item: unknown): boolean =>
    isPlainObject(item) &&
    isAbsentOr(item.pagingState, /^[\w+/]+=*$/) &&
    (byKey ? isCount(item.index) : isAbsentOr(item.reached, /^-?\d+$/));
  const items = byKey ? value.open : value.ranges;
  if (!Array.isArray(items) || !items.every(isSound)) return false;
  if (byKey) return isCount(value.next);
  try {
    return items.length === 0 || parseSplit({ version: 1, ranges: items }).length > 0;
  } catch {
    return false;
  }
}

function fromBase64(text: string | undefined): Buffer | undefined {
  return text === undefined ? undefined : Buffer.from(text, 'base64');
}

class RangeProgress implements ReadProgress {
  private readonly left = new Map<Task, { pagingState: Buffer | undefined; reached: bigint }>();
  private readonly keyCells: readonly number[];
  private readonly routingKey = new RoutingKey();

  constructor(
    private readonly queries: Queries,
    private readonly whole: number,
  ) {
    const { table, fetched } = queries.plan;
    this.keyCells = table.partitionKey.map((column) => cellOf(fetched, column));
  }

  get tasks(): Iterator<Task> {
    return [...this.left.keys()].values();
  }

  add(tasks: Iterable<Task>): void {
    for (const task of tasks) this.left.set(task, { pagingState: undefined, reached: task.range!.start });
  }

  /** A range that has begun keeps its bounds, to which its paging state belongs. The rest are cut by today's ring. */
  async resume(ranges: readonly RangeLeft[]): Promise<void> {
    const { cluster, plan } = this.queries;
    const placement = cluster.topology.placement(plan.table.keyspace);
    for (const { start, end, pagingState: text, reached = start } of ranges) {
      const pagingState = fromBase64(text);
      if (!pagingState) continue;
      const range = { start: BigInt(start), end: BigInt(end) };
      const owners = await byOwner([range], placement.ring.tokens, (position) =>
        placement.replicasAt(position),
      );
      this.left.set(
        { range, pagingState, replicas: owners.at(-1)!.owner },
        { pagingState, reached: BigInt(reached) },
      );
    }
    const untouched = ranges.filter(({ pagingState }) => pagingState === undefined);
    if (untouched.length === 0) return;
    this.add(await this.queries.tasks({ split: { version: 1, ranges: untouched, replicas: [] } }));
  }

  record(page: TaskPage): void {
    const { task, pagingState } = page;
    if (!pagingState) this.complete(task);
    else this.left.set(task, { pagingState, reached: this.lastToken(page) ?? this.left.get(task)!.reached });
  }

  complete(task: Task): void {
    this.left.delete(task);
  }

  fractionDone(): number {
    const ranges = [...this.left].map(([{ range }, { reached }]) => ({ start: reached, end: range!.end }));
    return 1 - shareOf(ranges) / this.whole;
  }

  bookmark(): Bookmark {
    const sorted = [...this.left].sort(([a], [b]) => (a.range!.start < b.range!.start ? -1 : 1));
    const ranges: RangeLeft[] = [];
    for (const [{ range }, { pagingState, reached }] of sorted) {
      const [start, end] = [String(range!.start), String(range!.end)];
      const last = ranges.at(-1);
      if (pagingState) {
        ranges.push({ start, end, pagingState: pagingState.toString('base64'), reached: String(reached) });
      } else if (last?.end === start && !last.pagingState) ranges[ranges.length - 1] = { ...last, end };
      else ranges.push({ start, end });
    }
    return { ranges };
  }

  private lastToken(page: TaskPage): bigint | undefined {
    if (page.rowCount === 0 || this.keyCells.includes(-1)) return undefined;
    const row = new RowCursor(page);
    while (row.next());
    return tokenValue(this.routingKey.of(this.keyCells.map((cell) => row.cell(cell)!)).token());
  }
}

/** Look-ups come in a fixed order, so each is identified by its index. */
class LookupProgress implements ReadProgress {
  readonly tasks: Iterator<Task>;
  private readonly open = new Map<number, Buffer | undefined>();
  private readonly indexes = new WeakMap<Task, number>();
  private next: number;
  private total: number;

  constructor({ plan }: Queries, all: Iterable<Task>, left: LookupsLeft) {
    this.next = left.next;
    for (const { index, pagingState } of left.open) this.open.set(index, fromBase64(pagingState));
    this.total = plan.partitionKey!.reduce((product, { values }) => product * values.length, 1);
    this.tasks = this.remaining(all);
  }

  record({ task, pagingState }: TaskPage): void {
    if (pagingState) this.open.set(this.indexes.get(task)!, pagingState);
    else this.complete(task);
  }

  complete(task: Task): void {
    this.open.delete(this.indexes.get(task)!);
  }

  fractionDone(): number {
    return this.total === 0 ? 1 : (this.next - this.open.size) / this.total;
  }

  bookmark(): Bookmark {
    const open = [...this.open].map(([index, state]) => ({ index, pagingState: state?.toString('base64') }));
    return { next: this.next, open };
  }

  private *remaining(all: Iterable<Task>): Generator<Task> {
    let index = 0;
    for (const each of all) {
      if (index === this.next) this.open.set(this.next++, undefined);
      if (this.open.has(index)) {
        const task = { ...each, pagingState: this.open.get(index) };
        this.indexes.set(task, index);
        yield task;
      }
      index++;
    }
    // A shard has only some of the keys.
    this.total = index;
  }
}
