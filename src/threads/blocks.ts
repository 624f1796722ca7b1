// What passes between the main thread and a worker. Bytes go through shared buffers that are used again and again:
// transferring a buffer would detach it, after which V8 adds a check to every access to a typed array.
import type { MessagePort } from 'node:worker_threads';
import { ByteWriter } from '../protocol/index.js';

/** A piece of a job. `args` must survive a structured clone. */
export interface Block<Args> {
  readonly input: Buffer;
  readonly args: Args;
}

/**
 * Works on one block, and writes its output to `out`. A task is only ever a shortcut: where it throws, the block
 * has no output, and the job does that work in its ordinary way, which also gives the proper error.
 */
export type BlockTask<Args, Result> = (block: Block<Args>, out: ByteWriter) => Result;

/** Makes a thread's own instance of a task, from a `setup` that survives a structured clone. */
export type TaskFactory<Setup, Args, Result> = (setup: Setup) => BlockTask<Args, Result>;

export interface Output<Result> {
  readonly bytes: Buffer;
  readonly result: Result;
}

/** Its bytes are valid until the next block is asked for. */
export interface DoneBlock<Item, Result> {
  readonly item: Item;
  readonly input: Buffer;
  readonly output: Output<Result> | undefined;
}

export interface BlockRequest {
  /** Sent with a worker's first block of each task. */
  readonly task?: { readonly name: string; readonly setup: unknown };
  readonly input: SharedArrayBuffer;
  readonly inputLength: number;
  readonly args: unknown;
  /** A buffer for the output, which the worker replaces if it is too small. */
  readonly output: SharedArrayBuffer;
}

/** `undefined` if the task threw. */
export type BlockReply =
  { readonly output: SharedArrayBuffer; readonly outputLength: number; readonly result: unknown } | undefined;

/** Returns `buffer` with a copy of the bytes at its start, or a larger buffer if they do not fit. */
export function share(bytes: Buffer, buffer: SharedArrayBuffer): SharedArrayBuffer {
  const target =
    bytes.length <= buffer.byteLength ? buffer : new SharedArrayBuffer(Math.ceil(bytes.length * 1.25));
  new Uint8Array(target).set(bytes);
  return target;
}

export type AnyTask = BlockTask<never, unknown>;

export function runBlock(task: AnyTask, request: BlockRequest, scratch: ByteWriter): BlockReply {
  scratch.reset();
  try {
    const input = Buffer.from(request.input, 0, request.inputLength);
    const result = task({ input, args: request.args as never }, scratch);
    return { output: share(scratch.written(), request.output), outputLength: scratch.length, result };
  } catch {
    return undefined;
  }
}

/** The body of a worker. Its first message says that it has started, and each later one answers a request. */
export function serveBlocks(
  port: MessagePort,
  factories: Readonly<Record<string, (setup: never) => AnyTask>>,
): void {
  const scratch = new ByteWriter();
  let task: AnyTask;
  port.on('message', (request: BlockRequest) => {
    if (request.task) task = factories[request.task.name]!(request.task.setup as never);
    port.postMessage(runBlock(task, request, scratch));
  });
  port.postMessage('started');
}
