import { createHash } from 'node:crypto';
import { realpath } from 'node:fs/promises';
import path from 'node:path';
import { ArgumentError } from '../../errors.js';
import { withAccessErrors } from '../../disk/index.js';
import { Input } from './input.js';
import { canCut, wholeLines } from './line-ranges.js';
import type { LoadInput, LoadOptions } from './options.js';
import { isWorthCutting, planShare } from './share-plan.js';

// An uncut file larger than this many even shares gets a note, because its share will take longer than the others.
const OVERSIZED_SHARES = 1.5;

export interface Share {
  readonly inputs: readonly Input[];
  /** Equal for shares that saw the same files. */
  readonly listing?: string;
}

interface ListedFile {
  readonly input: Input;
  readonly size: number;
  /**
   * A sort key: the path's parts in reverse, so that the folder's mount point, which varies by machine, counts last.
   */
  readonly key: string;
  isCut: boolean;
}

/** The part of the inputs that option `shard` asks for, in their order. */
export async function takeShare(inputs: readonly Input[], options: LoadOptions): Promise<Share> {
  const { shard, onNote } = options;
  if (!shard || shard.count === 1) return { inputs };
  const files = inputs.map(toListedFile);
  const total = files.reduce((sum, { size }) => sum + size, 0);
  const largestFirst = files.toSorted(
    (a, b) => b.size - a.size || Number(a.key > b.key) - Number(a.key < b.key),
  );
  for (const file of largestFirst.filter(({ size }) => isWorthCutting(size, total, shard.count))) {
    const { name } = file.input;
    options.signal?.throwIfAborted();
    file.isCut = await withAccessErrors(name, canCut(name, options));
    if (!file.isCut && file.size > (total / shard.count) * OVERSIZED_SHARES) {
      onNote?.(`${name} goes whole to one share, as only plain JSON Lines in UTF-8 can be cut.`);
    }
  }

  const plan = planShare(largestFirst, shard);
  const own: Input[] = [];
  for (const file of files.filter((each) => plan.has(each))) {
    const { input, size, isCut } = file;
    const range = isCut
      ? await withAccessErrors(input.name, wholeLines(input.name, size, plan.get(file)!))
      : undefined;
    if (!range) own.push(input);
    else if (range.start < range.end) {
      own.push(Object.assign(Input.ofLines(input.name, range, options), { copy: input.copy }));
    }
  }
  if (own.length === 0) {
    onNote?.(`Share ${shard.index}/${shard.count} has nothing to load: the others have it all.`);
  }
  const described = largestFirst.map(({ input, size, isCut }) => [path.basename(input.name), size, isCut]);
  const listing = createHash('sha256').update(JSON.stringify(described)).digest('hex').slice(0, 16);
  return { inputs: own, listing };
}

/**
 * Refuses rejects or a checkpoint inside an input folder. A share that starts later would take them for data, and
 * divide the files differently.
 */
export async function refuseWritingAmongInputs(
  given: LoadInput | readonly LoadInput[],
  options: LoadOptions,
): Promise<void> {
  if ((options.shard?.count ?? 1) === 1) return;
  const real = (name: string): Promise<string> => realpath(name).catch(() => path.resolve(name));
  for (const option of ['rejects', 'checkpoint'] as const) {
    const file = options[option];
    if (file === undefined) continue;
    const parent = path.join(await real(path.dirname(file)), path.sep);
    for (const folder of [given].flat().filter((each) => typeof each === 'string')) {
      if (parent.startsWith(path.join(await real(folder), path.sep))) {
        throw new ArgumentError(
          `Option "${option}" names a file in ${folder}, which other shares would take for data. Name one elsewhere.`,
        );
      }
    }
  }
}

function toListedFile(input: Input): ListedFile {
  const { name, size } = input;
  if (size === undefined) {
    throw new ArgumentError(
      `Option "shard" needs files: ${name} cannot be divided. Give each process its own rows, as share 0/1.`,
    );
  }
  return { input, size, key: path.resolve(name).split(path.sep).reverse().join('\0'), isCut: false };
}
