// A list that is written twice with one timestamp holds its elements twice, since its tombstone is a microsecond
// earlier. So with a timestamp that is not the present time, what to write depends on the list that the target has.

export interface SourceList {
  readonly elements: readonly Buffer[];
  readonly writetime: bigint;
  /** Whether that is the time of its latest element. If so, no later element of the target's is one of these. */
  readonly isExact: boolean;
  /** Whether other rows of the source go to the same list. Each must then replace it, so that the latest wins. */
  readonly isShared: boolean;
}

export interface StoredList {
  readonly elements: readonly Buffer[];
  /** Those of its elements, if the server tells them. */
  readonly writetimes: readonly bigint[];
}

export type ListWrite =
  | { readonly kind: 'skip' }
  | { readonly kind: 'replace'; readonly writetime: bigint }
  /**
   * The first `count` elements go before those that are stored, or are appended meanwhile. If a later write has
   * replaced the list instead, its tombstone hides them.
   */
  | { readonly kind: 'prepend'; readonly count: number };

export function listWrite(
  { elements, writetime, isExact, isShared }: SourceList,
  target: StoredList,
): ListWrite {
  // An earlier run may have written these a microsecond later.
  const isLater = (time: bigint | undefined): boolean => time !== undefined && time > writetime + 1n;
  const isKept = (_: unknown, i: number): boolean => !(isExact && isLater(target.writetimes[i]));
  const [stored, times] = [target.elements.filter(isKept), target.writetimes.filter(isKept)];
  const all = (test: (time: bigint) => boolean): boolean => times.length > 0 && times.every(test);
  if (all((time) => time < writetime)) return { kind: 'replace', writetime };

  const hasOurs = stored.some((_, start) => matches(stored, start, elements, 0));
  // More elements, and none newer than ours: the list was doubled, or the source has lost some.
  const isStale = stored.length > elements.length && all((time) => time <= writetime);
  if (hasOurs && !isStale) return { kind: 'skip' };

  // The last of our elements may have been appended to both tables.
  const firstShared = elements.findIndex((_, start) => matches(stored, 0, elements, start));
  const count = firstShared < 0 ? elements.length : firstShared;
  const rest = times.slice(elements.length - count);
  const hasOnlyAppended =
    stored.length === elements.length - count || (rest.length > 0 && rest.every(isLater));
  if (!hasOurs && hasOnlyAppended) {
    return isShared ? { kind: 'replace', writetime } : { kind: 'prepend', count };
  }

  // Only a later write can remove elements that have our own timestamp.
  return target.writetimes.some((time) => time > writetime)
    ? { kind: 'skip' }
    : { kind: 'replace', writetime: writetime + 1n };
}

/** Whether `list` has at `at` all the elements of `other` from `from` on. */
function matches(list: readonly Buffer[], at: number, other: readonly Buffer[], from: number): boolean {
  for (let i = 0; from + i < other.length; i++) if (!list[at + i]?.equals(other[from + i]!)) return false;
  return true;
}
