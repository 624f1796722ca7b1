import { backoffMs } from '../waiting.js';

/**
 * The pause that one job gives an overloaded node. It holds back all of the job's requests: if each only waited
 * after its own failure, the others would keep the node as busy as before.
 */
export class Cooldown {
  /** On the monotonic clock. */
  endsAt = -Infinity;
  private startedAt = -Infinity;
  private streak = 0;

  /** Says whether this is news. The requests that were already under way at the last refusal tell nothing more. */
  refused(sentAt: number, now: number, retryAfterMs?: number): boolean {
    const isNews = sentAt > this.startedAt;
    if (isNews) {
      this.startedAt = now;
      this.streak++;
    }
    this.endsAt = Math.max(this.endsAt, now + (retryAfterMs ?? (isNews ? backoffMs(this.streak) : 0)));
    return isNews;
  }

  served(sentAt: number): void {
    if (sentAt > this.startedAt) this.streak = 0;
  }
}
