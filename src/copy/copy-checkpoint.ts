import { CheckpointFile } from '../disk/index.js';
import { isPlainObject } from '../protocol/index.js';
import { type Bookmark, isBookmark, type ReadProgress } from '../reader/index.js';
import { type JobIdentity, requireSameJob } from './job-identity.js';

const MARK_EVERY_MS = 1000;
// No mark is passed once a row has failed in a way that needs it sent again.
const MAX_MARKS = 600;

interface State {
  readonly job: JobIdentity;
  readonly left: Bookmark;
}

/** Stores what is left of the source, but only once every row before that place has its outcome. */
export class CopyCheckpoint {
  /** Places in the source, each with the number of rows that were taken before it. */
  private readonly marks: { readonly left: Bookmark; readonly taken: number }[] = [];
  private markedAt = performance.now();

  static async open(path: string, job: JobIdentity): Promise<CopyCheckpoint> {
    const file = new CheckpointFile<State>(path, 'copy');
    const earlier = await file.read(
      (state) => isPlainObject(state.job) && isBookmark(state.left, state.job.route === 'keys'),
    );
    if (earlier) requireSameJob(file, earlier.job, job);
    return new CopyCheckpoint(file, job, earlier?.left);
  }

  private constructor(
    private readonly file: CheckpointFile<State>,
    private readonly job: JobIdentity,
    readonly earlier: Bookmark | undefined,
  ) {}

  /** Call it between pages. With `always`, the place is marked however soon it follows the last. */
  mark(progress: ReadProgress, taken: number, always = false): void {
    if (!always && (this.marks.length >= MAX_MARKS || performance.now() - this.markedAt < MARK_EVERY_MS)) {
      return;
    }
    this.marks.push({ left: progress.bookmark(), taken });
    this.markedAt = performance.now();
  }

  async save(settledThrough: number): Promise<void> {
    const passed = this.marks.splice(0, this.marks.findLastIndex(({ taken }) => taken <= settledThrough) + 1);
    if (passed.length > 0) await this.file.write({ job: this.job, left: passed.at(-1)!.left });
  }
}
