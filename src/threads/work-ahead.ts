import { setImmediate } from 'node:timers/promises';
import { ByteWriter } from '../protocol/index.js';
import {
  type AnyTask,
  type Block,
  type BlockReply,
  type BlockRequest,
  type DoneBlock,
  runBlock,
  share,
  type TaskFactory,
} from './blocks.js';
import type { WorkerPool } from './worker-pool.js';

const BLOCKS_AHEAD_PER_THREAD = 4;

export interface AheadJob<Item, Setup, Args, Result> {
  /** The name under which the workers know `factory`. */
  readonly name: string;
  readonly factory: TaskFactory<Setup, Args, Result>;
  readonly setup: Setup;
  /** The block's input is copied before the next item is asked for. */
  blockOf(item: Item): Block<Args>;
}

interface Slot<Item> {
  readonly item: Item;
  readonly request: BlockRequest;
  state: 'waiting' | 'working' | 'done';
  reply: BlockReply;
}

/**
 * Yields the items in order, each with the output that a task has made from it beforehand, if there was time for that.
 * An error of `items` is thrown after the items before it.
 */
export async function* workAhead<Item, Setup, Args, Result>(
  pool: WorkerPool,
  items: AsyncIterable<Item>,
  job: AheadJob<Item, Setup, Args, Result>,
): AsyncGenerator<DoneBlock<Item, Result>, void> {
  const iterator = items[Symbol.asyncIterator]();
  const queue = new BlockQueue(pool, iterator, job);
  try {
    while (!pool.hasStarted) {
      const item = await iterator.next();
      if (item.done) return;
      const { input } = job.blockOf(item.value);
      pool.noteInput(input.length);
      yield { item: item.value, input, output: undefined };
    }
    for (let slot = await queue.next(); slot; slot = await queue.next()) {
      const { item, request, reply } = slot;
      const output = reply && {
        bytes: Buffer.from(reply.output, 0, reply.outputLength),
        result: reply.result as Result,
      };
      yield { item, input: Buffer.from(request.input, 0, request.inputLength), output };
      queue.recycle(slot);
    }
  } finally {
    // A source that is being read may be blocked for ever, so its end is not awaited.
    const ending = iterator.return?.();
    if (queue.stop()) ending?.catch(() => undefined);
    else await ending;
  }
}

/** Reads ahead, and hands out the blocks. The main thread works on one only when it would otherwise have to wait. */
class BlockQueue<Item, Setup, Args, Result> {
  private readonly slots: Slot<Item>[] = [];
  private readonly spares: Pick<BlockRequest, 'input' | 'output'>[] = [];
  private readonly task: NonNullable<BlockRequest['task']>;
  private readonly scratch = new ByteWriter();
  private ownTask: AnyTask | undefined;
  private isReading = false;
  private end: { readonly failure?: { readonly error: unknown } } | undefined;

  constructor(
    private readonly pool: WorkerPool,
    private readonly items: AsyncIterator<Item>,
    private readonly job: AheadJob<Item, Setup, Args, Result>,
  ) {
    this.task = { name: job.name, setup: job.setup };
  }

  async next(): Promise<Slot<Item> | undefined> {
    const { pool, slots } = this;
    for (;;) {
      if (pool.failure) throw pool.failure;
      void this.readAhead();
      this.handOut();
      if (slots[0]?.state === 'done') return slots.shift();
      if (slots.length === 0 && this.end) {
        if (this.end.failure) throw this.end.failure.error;
        return undefined;
      }
      const waiting = slots.findLast(({ state }) => state === 'waiting');
      if (waiting) this.workOn(waiting);
      await (waiting ? setImmediate() : pool.changed.wait());
    }
  }

  recycle({ request, reply }: Slot<Item>): void {
    this.spares.push({ input: request.input, output: reply?.output ?? request.output });
  }

  /** Says whether a read is still under way. */
  stop(): boolean {
    this.end ??= {};
    this.slots.length = 0;
    return this.isReading;
  }

  private get wantsMore(): boolean {
    return !this.end && this.slots.length < BLOCKS_AHEAD_PER_THREAD * this.pool.threads;
  }

  private async readAhead(): Promise<void> {
    if (this.isReading || !this.wantsMore) return;
    this.isReading = true;
    try {
      do {
        const next = await this.items.next();
        if (next.done) this.end ??= {};
        else if (!this.end) this.add(next.value);
        this.pool.changed.notifyAll();
      } while (this.wantsMore);
    } catch (error) {
      this.end ??= { failure: { error } };
      this.pool.changed.notifyAll();
    }
    this.isReading = false;
  }

  private add(item: Item): void {
    const { input, args } = this.job.blockOf(item);
    const spare = this.spares.pop() ?? { input: new SharedArrayBuffer(0), output: new SharedArrayBuffer(0) };
    const request = {
      input: share(input, spare.input),
      inputLength: input.length,
      args,
      output: spare.output,
    };
    this.slots.push({ item, request, state: 'waiting', reply: undefined });
    this.handOut();
  }

  private handOut(): void {
    for (const slot of this.slots) {
      if (slot.state !== 'waiting') continue;
      const done = (reply: BlockReply): void => {
        Object.assign(slot, { reply, state: 'done' });
        this.handOut();
      };
      if (!this.pool.offer(this.task, slot.request, done)) return;
      slot.state = 'working';
    }
  }

  private workOn(slot: Slot<Item>): void {
    this.ownTask ??= this.job.factory(this.job.setup);
    slot.reply = runBlock(this.ownTask, slot.request, this.scratch);
    slot.state = 'done';
  }
}
