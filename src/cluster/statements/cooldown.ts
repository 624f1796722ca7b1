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

  /** Says whether this refusal starts a new burst. A request that was in flight at the last one belongs to that burst. */
  refused(sentAt: number, now: number, retryAfterMs?: number): boolean {
    const isFirstOfBurst = sentAt > this.startedAt;
    if (isFirstOfBurst) {
      this.startedAt = now;
      this.streak++;
    }
    this.endsAt = Math.max(
      this.endsAt,
      now + (retryAfterMs ?? (isFirstOfBurst ? backoffMs(this.streak) : 0)),
    );
    return isFirstOfBurst;
  }

  served(sentAt: number): void {
    if (sentAt > this.startedAt) this.streak = 0;
  }
}
