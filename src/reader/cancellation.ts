import { Condition, onAbort, type Signals } from '../cluster/index.js';

/** Ends all the work of one read together: on its first failure, on an abort, or when its consumer leaves. */
export class Cancellation {
  /** The consumer waits on this for results. */
  readonly arrival = new Condition();
  /** Producers wait on this for space in the buffer. */
  readonly room = new Condition();
  private readonly controller = new AbortController();
  readonly signal: AbortSignal = this.controller.signal;
  private failure: { readonly error: unknown } | undefined;
  private forget: (() => void) | undefined;

  follow(signals: Signals): void {
    if (this.isActive()) this.forget = onAbort(signals, (error) => this.fail(error));
  }

  isActive(): boolean {
    return !this.signal.aborted;
  }

  /** For the consumer: throws if the read has failed, and says whether it goes on. */
  check(): boolean {
    if (this.failure) throw this.failure.error;
    return this.isActive();
  }

  /** An error after the end is a consequence of it, and is ignored. */
  readonly fail = (error: unknown): void => {
    if (this.isActive()) this.failure = { error };
    this.end();
  };

  readonly end = (): void => {
    this.forget?.();
    this.controller.abort();
    this.arrival.notifyAll();
    this.room.notifyAll();
  };
}
