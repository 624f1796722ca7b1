import { asError } from '../errors.js';

// A long scan can draw a different tombstone warning for each page.
const MAX_REMEMBERED = 1000;
const MAX_OF_ONE_SOURCE = 10;

/** What the user should know, and no result or error can carry. Each thing is said once. */
export class Warnings {
  private readonly said = new Set<string>();

  constructor(private readonly onWarning: (message: string) => void) {}

  /** Says whether it was news. Messages that share a `topic` count as one. */
  say(message: string, topic = message): boolean {
    if (this.said.has(topic)) return false;
    if (this.said.size >= MAX_REMEMBERED) this.said.clear();
    this.said.add(topic);
    // Later, so that the user's code never runs in the middle of ours.
    queueMicrotask(() => this.onWarning(message));
    return true;
  }

  /** A function that passes on the first few of the server's warnings about one read. */
  relay(): (warnings: readonly string[]) => void {
    let left = MAX_OF_ONE_SOURCE;
    return (warnings) => {
      for (const warning of warnings) if (left > 0 && this.say(warning)) left--;
    };
  }

  /** Asks a policy of the user's. One that fails must not strand the request, so `usual` then serves. */
  consult<T>(option: string, ask: () => T, usual: T): T {
    try {
      return ask();
    } catch (error) {
      this.say(`The ${option} failed, so the default is used: ${asError(error).message}`, option);
      return usual;
    }
  }
}
