import { setImmediate } from 'node:timers/promises';
import { abortable, Fifo, type Page, type PagedQuery } from '../cluster/index.js';
import { ArgumentError } from '../errors.js';
import { type MapperChoice, forEachWhile, type ResultForm, type Source } from '../mapping/index.js';
import type { Cancellation } from './cancellation.js';
import { joinColumns, KeyEncoder } from './join-keys.js';
import type { JoinOptions } from './options.js';
import { PageFetcher } from './page-fetcher.js';
import { type PageFilter, pageFilters } from './planning/row-filter.js';
import { Results } from './scan.js';
import { prepareRows, type TableSource } from './table-source.js';

type JoinRequest = JoinOptions & ResultForm & { readonly keyMapperOf: MapperChoice };

// Keys that can match nothing need no request, and so would never let the event loop run.
const KEYS_BETWEEN_TURNS = 4096;

/** One key, on its way through the window. */
interface Lookup<K> {
  readonly key: K;
  /** Absent if the key can match nothing. */
  readonly query: PagedQuery | undefined;
  readonly filter: PageFilter;
  /** The bytes set aside for it, or held by its page. */
  bytes: number;
  page: Page | undefined;
  matched: boolean;
}

/** Looks each key up on its own replicas, several at once, and yields the matches in the order of the keys. */
export function join<K, T>(
  source: TableSource,
  keys: Source<K>,
  request: JoinRequest,
): Results<[K, T | null]> {
  let uses = 0;
  return new Results((run) => {
    if (uses++ > 0 && 'next' in keys) {
      throw new ArgumentError("The join's keys are an iterator, which has been read already.");
    }
    return joinPages<K, T>(source, keys, request, run);
  }, request.signal);
}

async function* joinPages<K, T>(
  source: TableSource,
  keys: Source<K>,
  request: JoinRequest,
  run: Cancellation,
): AsyncGenerator<[K, T | null][], void> {
  const preparing = prepareRows<T>(source, request, (table) =>
    joinColumns(table, request.on).map((column) => ({ column, op: 'eq', values: [], joined: true })),
  );
  const { queries, decoder } = await abortable(preparing, request.signal);
  const { plan, concurrency } = queries;
  const encoder = new KeyEncoder(plan.table, request.on, source.conversions, request.keyMapperOf);
  const fetcher = new PageFetcher(queries, request, run.signal);
  const newFilter = pageFilters(plan);
  const window = new Fifo<Lookup<K>>();
  let heldBytes = 0;
  let unanswered = 0;
  let admitted = 0;
  /** How the keys ended. An error among them is raised in its turn, after the matches of the keys before it. */
  let ending: { readonly error?: unknown } | undefined;

  function hold(lookup: Lookup<K>, bytes: number): void {
    heldBytes += bytes - lookup.bytes;
    lookup.bytes = bytes;
  }

  function fetch(lookup: Lookup<K>, query: PagedQuery): void {
    lookup.page = undefined;
    hold(lookup, fetcher.expectedBytes(query));
    unanswered++;
    fetcher.fetch(query, (page) => {
      if (page instanceof Error) {
        run.fail(page);
        return;
      }
      lookup.page = page;
      hold(lookup, page.data.length);
      // Waking the consumer costs more than handling a reply, so it is woken when half of the window is answered.
      if (--unanswered * 2 <= window.length) run.arrival.notifyAll();
    });
  }

  // Keys are admitted in runs, so that their requests share socket writes and their replies share reads.
  const refillAt = Math.floor(concurrency / 2);
  const isFull = (): boolean =>
    window.length >= concurrency ||
    (window.length > 0 && heldBytes + fetcher.expectedBytes() > fetcher.bufferBytes);

  async function awaitRoom(): Promise<void> {
    while (run.isActive() && isFull()) await run.room.wait();
  }

  /** Returns a promise if the next key must wait. */
  function admit(key: K): Promise<void> | undefined {
    const encoded = encoder.encode(key, admitted++);
    const task = encoded && !plan.isEmpty ? queries.lookup(encoded) : undefined;
    const query = task && queries.open(task);
    const lookup: Lookup<K> = { key, query, filter: newFilter(), bytes: 0, page: undefined, matched: false };
    window.push(lookup);
    if (query) fetch(lookup, query);
    else run.arrival.notifyAll();
    if (admitted % KEYS_BETWEEN_TURNS === 0) return setImmediate().then(awaitRoom);
    return isFull() ? awaitRoom() : undefined;
  }

  /** Takes what is ready at the front of the window. A key with more pages stays there until its last. */
  function collect(): { pairs: [K, T | null][]; rows: number; bytes: number } {
    const ready = { pairs: [] as [K, T | null][], rows: 0, bytes: 0 };
    for (let lookup; (lookup = window.peek()) && (lookup.page || !lookup.query);) {
      const { key, query, page } = lookup;
      if (query && page) {
        ready.rows += Math.max(1, page.rowCount);
        ready.bytes += page.data.length;
        for (const row of decoder.decode(lookup.filter(page))) {
          ready.pairs.push([key, row]);
          lookup.matched = true;
        }
        if (page.pagingState) {
          fetch(lookup, query);
          break;
        }
      }
      if (!lookup.matched && request.type === 'left') ready.pairs.push([key, null]);
      hold(window.shift()!, 0);
    }
    return ready;
  }

  try {
    run.follow([request.signal, source.cluster.closing]);
    void forEachWhile(keys, admit, () => run.isActive())
      .then(
        () => ({}),
        (error: unknown) => ({ error }),
      )
      .then((outcome) => {
        ending = outcome;
        run.arrival.notifyAll();
      });
    while (run.check()) {
      const { pairs, rows, bytes } = collect();
      if (rows > 0) await fetcher.pace(rows, bytes)?.catch(run.fail);
      if (window.length <= refillAt) run.room.notifyAll();
      if (pairs.length > 0 && run.check()) yield pairs;
      else if (window.length === 0 && ending) break;
      else if (rows === 0) await run.arrival.wait();
    }
    if (ending && 'error' in ending && run.isActive()) throw ending.error;
  } finally {
    run.end();
  }
}
