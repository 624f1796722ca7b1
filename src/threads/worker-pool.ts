import { existsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { Condition, Fifo, MEGABYTE } from '../cluster/index.js';
import { RingwireError } from '../errors.js';
import type { BlockReply, BlockRequest } from './blocks.js';

// The main thread stamps, groups and sends every row, which limits what further threads can add.
const MAX_DEFAULT_THREADS = 4;

// A worker must start and compile its code before it helps, which a small job would not repay.
const WORTHWHILE_BYTES = 16 * MEGABYTE;

// With one block waiting, a worker need not idle until the main thread has seen its last reply.
const BLOCKS_PER_WORKER = 3;

const YOUNG_GENERATION_MB = 8;

export type Threads = number | 'auto' | undefined;

export function asksForWorkers(threads: Threads): boolean {
  return typeof threads === 'number' && threads > 1;
}

/** By default one core is left for the network, the collector, and whatever else runs on the machine. */
function threadCount(threads: Threads): number {
  return typeof threads === 'number'
    ? threads
    : Math.max(1, Math.min(availableParallelism() - 1, MAX_DEFAULT_THREADS));
}

interface Member {
  readonly worker: Worker;
  readonly awaited: Fifo<(reply: BlockReply) => void>;
  hasStarted: boolean;
  task: BlockRequest['task'];
}

/** The worker threads of one job. Those that cannot start are done without. It must be closed. */
export class WorkerPool {
  /** Notified when a worker starts, answers or dies. */
  readonly changed = new Condition();
  /** Set once a worker has died, or the pool is closed. */
  failure: Error | undefined;
  /** The threads of the job, with the main one. */
  readonly threads: number;
  private members: Member[] | undefined;
  private bytesUntilStart: number;

  /** Unless `threads` is a number, workers start only once the job has proved large, or `knownBytes` says that it is. */
  constructor(threads: Threads, knownBytes = 0) {
    this.threads = threadCount(threads);
    this.bytesUntilStart =
      typeof threads === 'number' || knownBytes >= WORTHWHILE_BYTES ? 0 : WORTHWHILE_BYTES;
  }

  get hasStarted(): boolean {
    return this.members?.some(({ hasStarted }) => hasStarted) ?? false;
  }

  /** Counts the job's input, and starts the workers when that has become worthwhile. */
  noteInput(bytes: number): void {
    this.bytesUntilStart -= bytes;
    if (this.bytesUntilStart <= 0) this.members ??= this.start();
  }

  /** Gives the request to the least busy worker. Returns false if none has room. */
  offer(
    task: NonNullable<BlockRequest['task']>,
    request: BlockRequest,
    done: (reply: BlockReply) => void,
  ): boolean {
    let chosen: Member | undefined;
    for (const member of this.members ?? []) {
      if (member.hasStarted && member.awaited.length < (chosen?.awaited.length ?? BLOCKS_PER_WORKER)) {
        chosen = member;
      }
    }
    if (!chosen) return false;
    chosen.worker.postMessage(chosen.task === task ? request : { ...request, task });
    chosen.task = task;
    chosen.awaited.push(done);
    return true;
  }

  close(): void {
    const members = this.members ?? [];
    this.members = [];
    for (const { worker } of members) void worker.terminate();
    // Whoever still waits for a block then lets go of its source.
    this.failure ??= new RingwireError('CLOSED', 'The job has ended.');
    this.changed.notifyAll();
  }

  private start(): Member[] {
    const members: Member[] = [];
    try {
      // In a bundle, this file does not exist, or `import.meta` is empty.
      const entry = new URL('../files/ringwire-worker.js', import.meta.url);
      while (members.length < this.threads - 1 && existsSync(entry)) members.push(this.spawn(entry));
    } catch {
      // The runtime does not permit workers.
    }
    return members;
  }

  private spawn(entry: URL): Member {
    // The process's own arguments, such as --eval, are not meant for a worker.
    const worker = new Worker(entry, {
      execArgv: [],
      resourceLimits: { maxYoungGenerationSizeMb: YOUNG_GENERATION_MB },
    });
    const member: Member = { worker, awaited: new Fifo(), hasStarted: false, task: undefined };
    const onEnd = (cause: Error): void => {
      if (!member.hasStarted || !this.members?.includes(member)) return;
      const message = `A worker thread died: ${cause.message}. To do without workers, set option "threads" to 1.`;
      this.failure ??= new RingwireError('WORKER_FAILED', message, { cause });
      this.changed.notifyAll();
    };
    worker.on('error', onEnd);
    worker.on('exit', (code) => onEnd(new Error(`it exited with code ${code}`)));
    worker.on('message', (reply: BlockReply) => {
      if (member.hasStarted) member.awaited.shift()!(reply);
      member.hasStarted = true;
      this.changed.notifyAll();
    });
    return member;
  }
}
