// Divides files among shares. Separate processes must reach the same plan, so it depends only on its arguments.

export interface Shard {
  readonly index: number;
  readonly count: number;
}

/** The bytes from `start` up to `end`. */
export interface ByteRange {
  readonly start: number;
  readonly end: number;
}

export interface SizedFile {
  readonly size: number;
  readonly isCut: boolean;
}

// A file up to this fraction of a share is left whole, because the shares still come out about even.
const MAX_UNCUT_FRACTION = 1 / 4;

export function isWorthCutting(size: number, total: number, count: number): boolean {
  return size > (total / count) * MAX_UNCUT_FRACTION;
}

/**
 * Returns the byte range that one share takes of each of its files. `files` must be sorted largest first. Each uncut
 * file goes to the share with the fewest bytes. The cut files are then laid end to end, and fill all shares up to the
 * same level.
 */
export function planShare<F extends SizedFile>(
  files: readonly F[],
  { index, count }: Shard,
): Map<F, ByteRange> {
  const taken = new Map<F, ByteRange>();
  const whole = files.filter(({ isCut }) => !isCut);
  const loads = new Array<number>(Math.min(count, whole.length)).fill(0);
  for (const file of whole) {
    const lightest = loads.reduce((best, load, i) => (load < loads[best]! ? i : best), 0);
    loads[lightest]! += file.size;
    if (lightest === index) taken.set(file, { start: 0, end: file.size });
  }

  const cut = files.filter(({ isCut }) => isCut);
  const total = cut.reduce((sum, { size }) => sum + size, 0);
  /** The bytes that the first `shares` shares can still take before they reach `level`. */
  const room = (shares: number, level: number): number =>
    loads.slice(0, shares).reduce((sum, load) => sum - Math.min(load, level), shares * level);
  // A binary search for the lowest level at which the cut files fit.
  let level = 0;
  for (let above = files.reduce((sum, { size }) => sum + size, 0); level < above;) {
    const middle = Math.floor((level + above) / 2);
    if (room(count, middle) < total) level = middle + 1;
    else above = middle;
  }

  let [start, end] = [room(index, level), room(index + 1, level)];
  for (const file of cut) {
    const range = { start: Math.max(start, 0), end: Math.min(end, file.size) };
    if (range.start < range.end) taken.set(file, range);
    [start, end] = [start - file.size, end - file.size];
  }
  return taken;
}
