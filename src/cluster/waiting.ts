import { abortError } from '../errors.js';

/** A condition variable: any number of callers can wait until they are next notified. */
export class Condition {
  private pending: { promise: Promise<void>; resolve: () => void } | undefined;
  private timedWaiters: Set<() => void> | undefined;

  wait(): Promise<void> {
    if (!this.pending) {
      let resolve!: () => void;
      const promise = new Promise<void>((settle) => (resolve = settle));
      this.pending = { promise, resolve };
    }
    return this.pending.promise;
  }

  /** Waits no longer than `ms`. Unlike a race with `wait`, a wait that is given up leaves nothing behind. */
  async waitAtMost(ms: number, signal?: Signals): Promise<void> {
    const waiters = (this.timedWaiters ??= new Set());
    let wake!: () => void;
    try {
      await pause(ms, signal, new Promise((resolve) => waiters.add((wake = resolve))));
    } finally {
      waiters.delete(wake);
    }
  }

  notifyAll(): void {
    this.timedWaiters?.forEach((wake) => wake());
    this.pending?.resolve();
    this.pending = undefined;
  }
}

/** Any of these ends a wait. */
export type Signals = AbortSignal | undefined | readonly (AbortSignal | undefined)[];

/** Calls `listener` on abort, or at once if that has happened. Returns a function that stops listening. */
export function onAbort(signals: Signals, listener: (error: Error) => void): () => void {
  const removers = [signals].flat().map((signal) => {
    if (!signal) return undefined;
    const fire = (): void => listener(abortError(signal));
    if (signal.aborted) fire();
    const listeners = listenersOf(signal).add(fire);
    return () => listeners.delete(fire);
  });
  return () => removers.forEach((stopListening) => stopListening?.());
}

const abortListeners = new WeakMap<AbortSignal, Set<() => void>>();

/** A signal has one real listener of ours, as Node warns of a leak above ten. */
function listenersOf(signal: AbortSignal): Set<() => void> {
  const known = abortListeners.get(signal);
  if (known) return known;
  const listeners = new Set<() => void>();
  abortListeners.set(signal, listeners);
  signal.addEventListener('abort', () => [...listeners].forEach((fire) => fire()), { once: true });
  return listeners;
}

/** Rejects as soon as the signal fires. The work itself goes on, and its result is dropped. */
export function abortable<T>(work: Promise<T>, signal: Signals): Promise<T> {
  if (!signal) return work;
  return new Promise((resolve, reject) => {
    const stopListening = onAbort(signal, reject);
    work.then(resolve, reject).finally(stopListening);
  });
}

/** Waits for `ms`, or until `event` if that is sooner. An abort rejects. No timer is left behind. */
export async function pause(ms: number, signal?: Signals, event?: Promise<void>): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  const elapsed = new Promise<void>((resolve) => {
    timer = setTimeout(resolve, Math.min(ms, 2 ** 31 - 1));
    void event?.then(resolve);
  });
  try {
    await abortable(elapsed, signal);
  } finally {
    clearTimeout(timer);
  }
}

export function fromCallback<T>(start: (done: (result: T | Error) => void) => void): Promise<T> {
  return new Promise((resolve, reject) =>
    start((result) => (result instanceof Error ? reject(result) : resolve(result))),
  );
}

export const MAX_BACKOFF_MS = 2000;

/** Doubles from 25 ms to 2 s. The jitter keeps clients that failed together from returning together. */
export function backoffMs(failures: number): number {
  return Math.min(25 * 2 ** (failures - 1), MAX_BACKOFF_MS) * (0.75 + Math.random() / 2);
}
