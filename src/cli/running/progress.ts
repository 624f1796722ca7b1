import type { OutageWatch } from './outage-watch.js';
import type { Screen } from './screen.js';
import { bar, plural, duration, withCommas, rows } from './words.js';

const TICK_MS = 200;
const PLAIN_LINE_MS = 5000;
// The rate and the time left are measured over this window.
const WINDOW_MS = 10_000;
// An outage is reported only if it lasts this long, and no rows complete meanwhile.
const OUTAGE_MS = 3500;
const BAR_WIDTH = 24;

export interface ProgressState {
  /** The rows that this run has finished, with or without success. */
  readonly rows: number;
  readonly errors: number;
  /** The fraction of the whole work that is done, from 0 to 1, if that is known. */
  readonly share?: number;
}

interface Sample extends ProgressState {
  readonly at: number;
}

/** With `off`, outages are still reported. */
export type ProgressStyle = 'bar' | 'lines' | 'off';

export class Progress {
  private readonly startedAt = performance.now();
  private readonly timer = setInterval(() => this.tick(), TICK_MS).unref();
  private samples: Sample[] = [];
  private shownAt = this.startedAt;
  private problemSince: number | undefined;
  private isWaiting = false;

  constructor(
    private readonly screen: Screen,
    private readonly style: ProgressStyle,
    private readonly outages: OutageWatch,
  ) {}

  update(state: ProgressState): void {
    const at = performance.now();
    if (state.rows !== this.samples.at(-1)?.rows) this.problemSince = undefined;
    // Samples without rows are dropped, because a resumed run first skips quickly over the part that is done.
    const recent = this.samples.filter((sample) => sample.rows > 0 && at - sample.at < WINDOW_MS);
    this.samples = [...(recent.length > 0 ? recent : this.samples.slice(-1)), { ...state, at }];
  }

  stop(): void {
    clearInterval(this.timer);
    this.outages.stop();
    this.screen.setStatus('');
  }

  private tick(): void {
    const now = performance.now();
    this.watchOutage(now);
    if (this.style === 'bar') this.screen.setStatus(this.describe(now, this.screen.width));
    // The lines thin out to one a minute, so that a long run does not flood its log.
    const interval = Math.min(Math.max(PLAIN_LINE_MS, (now - this.startedAt) / 10), 60_000);
    if (this.style === 'lines' && now - this.shownAt >= interval) {
      this.shownAt = now;
      this.screen.line(this.describe(now, 0));
    }
  }

  private watchOutage(now: number): void {
    const { problem } = this.outages;
    this.problemSince = problem === undefined ? undefined : (this.problemSince ?? now);
    const isWaiting = now - (this.problemSince ?? now) >= OUTAGE_MS;
    if (isWaiting === this.isWaiting) return;
    this.isWaiting = isWaiting;
    this.screen.line(isWaiting ? `Waiting out an outage: ${problem!}` : 'The cluster answers again.');
  }

  /** The progress line. It has a bar if `width` leaves room for one. */
  private describe(now: number, width: number): string {
    const [first, last] = [this.samples[0], this.samples.at(-1)];
    const waiting = this.isWaiting ? `waiting for ${duration((now - this.problemSince!) / 1000)}` : undefined;
    const elapsed = `${duration((now - this.startedAt) / 1000)} so far`;
    if (!first || !last) return `Working, ${waiting ?? elapsed}`;

    const seconds = (now - first.at) / 1000;
    const gain = (last.share ?? 0) - (first.share ?? 0);
    const left = gain > 0 ? `${duration((Math.max(1 - last.share!, 0) * seconds) / gain)} left` : undefined;
    const rate = `${withCommas((last.rows - first.rows) / (seconds || 1))} rows/s`;
    const figures = [rows(last.rows), rate, plural(last.errors, 'error'), waiting ?? left ?? elapsed].join(
      ', ',
    );
    if (last.share === undefined) return figures;

    const text = `${Math.floor(Math.min(last.share, 1) * 100)}% ${figures}`;
    // Room is left for long figures, so that the bar keeps its width as they change.
    const room = Math.min(BAR_WIDTH, width - 1 - Math.max(text.length, 62));
    return room >= 5 ? `${bar(last.share, room)} ${text}` : text;
  }
}
