// Who loads what. Separate processes rely on coming to the same answer, so it depends on its arguments alone.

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

// Whole files below this part of a share leave the shares about even.
const MAX_UNCUT_FRACTION = 1 / 4;

export function isWorthCutting(size: number, total: number, count: number): boolean {
  return size > (total / count) * MAX_UNCUT_FRACTION;
}

/**
 * What a share takes of each file that it has a part in. `files` come largest first. Each whole one goes to the share
 * that has least. Those that are cut are laid end to end, and fill the shares up to one level.
 */
export function planShare<F extends SizedFile>(files: readonly F[], { index, count }: Shard): Map<F, ByteRange> {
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
  /** What the first so many shares have room for. */
  const room = (shares: number, level: number): number =>
    loads.slice(0, shares).reduce((sum, load) => sum - Math.min(load, level), shares * level);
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
