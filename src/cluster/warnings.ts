import { asError } from '../errors.js';

// A long scan can draw a different tombstone warning for each page.
const MAX_REMEMBERED = 1000;
const MAX_OF_ONE_SOURCE = 10;

/** Passes to `onWarning` what no result or error can carry. Each message is passed once. */
export class Warnings {
  private readonly emitted = new Set<string>();

  constructor(private readonly onWarning: (message: string) => void) {}

  /** Returns false if the message is a repeat. Messages that share a `topic` count as one. */
  emit(message: string, topic = message): boolean {
    if (this.emitted.has(topic)) return false;
    if (this.emitted.size >= MAX_REMEMBERED) this.emitted.clear();
    this.emitted.add(topic);
    // Later, so that the user's code never runs in the middle of ours.
    queueMicrotask(() => this.onWarning(message));
    return true;
  }

  /** A function that passes on the first few of the server's warnings about one read. */
  limitedEmitter(): (warnings: readonly string[]) => void {
    let left = MAX_OF_ONE_SOURCE;
    return (warnings) => {
      for (const warning of warnings) if (left > 0 && this.emit(warning)) left--;
    };
  }

  /** Calls one of the user's policies. If it throws, `usual` is returned, so that the request can go on. */
  callPolicy<T>(option: string, ask: () => T, usual: T): T {
    try {
      return ask();
    } catch (error) {
      this.emit(`The ${option} failed, so the default is used: ${asError(error).message}`, option);
      return usual;
    }
  }
}
