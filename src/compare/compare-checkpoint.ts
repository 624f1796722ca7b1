import { type JobIdentity, requireSameJob } from '../copy/index.js';
import { CheckpointFile } from '../disk/index.js';
import { isPlainObject } from '../protocol/index.js';
import { type Bookmark, isBookmark } from '../reader/index.js';
import type { Counts } from './verifier.js';

export const NO_COUNTS: Readonly<Counts> = { equal: 0, missing: 0, extra: 0, different: 0, repaired: 0 };

/** What is left of a pass over one table, and the counts of all that is not. */
export interface Position {
  readonly pass: number;
  readonly left: Bookmark;
  readonly counts: Counts;
}

export interface CompareCheckpoint {
  readonly earlier: Position | undefined;
  save(position: Position): Promise<void>;
}

/** `byKey` says for each pass whether it looks up partitions. */
export async function openCheckpoint(
  path: string,
  job: JobIdentity,
  byKey: readonly boolean[],
): Promise<CompareCheckpoint> {
  const file = new CheckpointFile<Position & { readonly job: JobIdentity }>(path, 'compare');
  const earlier = await file.read(({ job: stored, pass, left, counts }) => {
    if (!isPlainObject(stored)) return false;
    requireSameJob(file, stored, job);
    const isCounts =
      isPlainObject(counts) && Object.keys(NO_COUNTS).every((key) => Number.isSafeInteger(counts[key]));
    return isCounts && typeof pass === 'number' && pass in byKey && isBookmark(left, byKey[pass]!);
  });
  return { earlier, save: (position) => file.write({ job, ...position }) };
}
