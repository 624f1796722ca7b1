import path from 'node:path';
import { ArgumentError } from '../../errors.js';
import { isPlainObject } from '../../protocol/index.js';
import { type Bookmark, isBookmark, routeOf, type ReadPlan } from '../../reader/index.js';
import { CheckpointFile } from '../../disk/index.js';
import { difference, type Identity } from './identity.js';
import type { UnloadOptions } from './options.js';
import { type Destination, statOf } from './output/destination.js';
import type { OutputMark } from './output/part-series.js';

/** The output up to `written` holds exactly the rows that are not in `left`. */
export interface Position {
  /** `written`: every draft is complete, and some may have their final names. */
  readonly state: 'reading' | 'written' | 'done';
  /** The id in the names of the drafts. */
  readonly id: string;
  readonly rows: number;
  readonly written: OutputMark;
  /** What is left to read. Present only in state `reading`, once reading has begun. */
  readonly left?: Bookmark;
}

interface Stored extends Position {
  readonly unload: object;
}

const isCount = (value: unknown): boolean => Number.isSafeInteger(value) && Number(value) >= 0;

function isStored({ unload, state, id, rows, written, left }: Record<string, unknown>): boolean {
  if (!isPlainObject(unload) || !isPlainObject(written)) return false;
  const { parts, open } = written;
  return (
    (state === 'reading'
      ? isBookmark(left, unload.route === 'keys')
      : state === 'written' || state === 'done') &&
    typeof id === 'string' &&
    /^[\da-f]{8}$/.test(id) &&
    isCount(rows) &&
    Array.isArray(parts) &&
    parts.every(isCount) &&
    (open === undefined || (isPlainObject(open) && [open.bytes, open.textBytes, open.crc].every(isCount)))
  );
}

export class UnloadCheckpoint {
  private readonly file: CheckpointFile<Stored>;
  private readonly unload: object;

  constructor(file: string, output: string, identity: Identity, plan: ReadPlan, { shard }: UnloadOptions) {
    if (path.resolve(file) === path.resolve(output)) {
      throw new ArgumentError('Option "checkpoint" names the output itself.');
    }
    this.file = new CheckpointFile(file, 'unload');
    this.unload = {
      ...identity,
      shard: shard?.index,
      // The path is relative, so that the checkpoint and the output can be moved together.
      output: path.relative(path.dirname(file), output),
      // A paging state holds only for the kind of query that gave it, and counts down a limit that the server applies.
      route: routeOf(plan),
      pushdown: plan.limit === undefined ? undefined : plan.local.length === 0,
    };
  }

  async read(): Promise<Position | undefined> {
    const stored = await this.file.read(isStored);
    const mismatch = stored && difference(stored.unload, this.unload);
    if (mismatch) throw this.file.mismatch(mismatch);
    return stored;
  }

  /** Checks that the files which the checkpoint describes still exist, with the recorded sizes. */
  async verify({ state, written: { parts, open } }: Position, destination: Destination): Promise<void> {
    for (const [index, size] of [...parts, ...(open ? [open.bytes] : [])].entries()) {
      const draft = destination.draft(index);
      const isPublished = state === 'done' || (state === 'written' && !(await statOf(draft.path)));
      const file = isPublished ? draft.name : draft.path;
      const found = (await statOf(file))?.size;
      if (found === undefined || (index < parts.length ? found !== size : found < size)) {
        const known = state === 'done' ? 'it shows this unload as complete, but ' : '';
        throw this.file.mismatch(`${known}${file} ${found === undefined ? 'is gone' : 'has changed'}`);
      }
    }
  }

  write(position: Position): Promise<void> {
    return this.file.write({ unload: this.unload, ...position });
  }
}
