import { readdir, stat } from 'node:fs/promises';
import path from 'node:path';
import { ArgumentError } from '../../errors.js';
import { isHidden, refuseUrl, tableFormatAround, tableFormatOf } from '../../paths/index.js';
import { showValue } from '../../protocol/index.js';
import { accessError, FileError } from '../../disk/index.js';
import { Input } from './input.js';
import type { LoadInput, LoadOptions } from './options.js';
import { isRejectsFile } from './rejects.js';
import { unreadableName } from './unreadable.js';

const DATA_FILE = /\.(?:(?:csv|tsv|tab|psv|txt|json|jsonl|ndjson)(?:\.gz)?|parquet)$/i;

/** Matches the marker file that an unload keeps in its folder until it has finished. */
const UNFINISHED = /^_INCOMPLETE/;

/** Folders are replaced by the data files in and below them, in the order of their names. */
export async function listInputs(
  given: LoadInput | readonly LoadInput[],
  options: LoadOptions,
): Promise<Input[]> {
  const inputs: Input[] = [];
  for (const each of Array.isArray(given) ? (given as readonly unknown[]) : [given]) {
    if (typeof each === 'string') inputs.push(...(await atPath(each, options)));
    else if (typeof each === 'object' && each !== null && Symbol.asyncIterator in each) {
      inputs.push(Input.ofStream(each as AsyncIterable<Uint8Array>, options));
    } else throw new ArgumentError(`${showValue(each)} is not a path or a stream.`);
  }
  if (inputs.length === 0) throw new ArgumentError('There is nothing to load.');
  const copies = new Map<string, number>();
  for (const input of inputs) {
    const id = `${path.basename(input.name)}/${input.size ?? ''}`;
    copies.set(id, (input.copy = copies.get(id) ?? 0) + 1);
  }
  return inputs;
}

async function atPath(file: string, options: LoadOptions): Promise<Input[]> {
  refuseUrl(file, 'The input', 'in');
  try {
    const stats = await stat(file);
    if (stats.isDirectory() || /\.parquet$/i.test(file)) refuseTable(file, await tableFormatAround(file));
    if (!stats.isDirectory()) return [Input.ofPath(file, stats, options)];
    const passedOver: string[] = [];
    const inputs = await inFolder(file, options, passedOver);
    if (inputs.length > 0) return inputs;
    const unreadable = passedOver.find((name) => unreadableName(name) !== undefined);
    const reason = unreadable === undefined ? '' : ` ${unreadable} is ${unreadableName(unreadable)!}.`;
    throw new FileError('INVALID_FILE', { file }, `The folder has no data files.${reason}`);
  } catch (error) {
    throw accessError(file, error);
  }
}

function refuseTable(file: string, problem: string | undefined): void {
  if (problem !== undefined) throw new FileError('INVALID_FILE', { file }, problem);
}

async function inFolder(folder: string, options: LoadOptions, passedOver: string[]): Promise<Input[]> {
  const names = (await readdir(folder)).sort(new Intl.Collator('en', { numeric: true }).compare);
  if (names.some((name) => UNFINISHED.test(name))) {
    throw new FileError('INVALID_FILE', { file: folder }, 'An unload to this folder has not finished.');
  }
  refuseTable(folder, await tableFormatOf(folder, names));
  noteMissingShards(folder, names, options);
  const inputs: Input[] = [];
  for (const name of names.filter((each) => !isHidden(each))) {
    const file = path.join(folder, name);
    const stats = await stat(file);
    const isOurs =
      isRejectsFile(file, options.rejects) ||
      (options.checkpoint !== undefined && path.resolve(file).startsWith(path.resolve(options.checkpoint)));
    if (stats.isDirectory()) inputs.push(...(await inFolder(file, options, passedOver)));
    else if (stats.isFile() && !isOurs && (options.format !== undefined || DATA_FILE.test(name))) {
      inputs.push(Input.ofPath(file, stats, options));
    } else {
      passedOver.push(file);
      const what = unreadableName(name);
      options.onNote?.(
        `${file} is passed over. ${what === undefined ? 'To load it, name it' : `It is ${what}`}.`,
      );
    }
  }
  return inputs;
}

/**
 * A shard that never started has left no marker, so the shards are counted. A missing one is not an error, because the
 * user may mean to load only some.
 */
function noteMissingShards(folder: string, names: readonly string[], options: LoadOptions): void {
  const parts = names.map((name) => /^part-(\d+)-of-(\d+)-/.exec(name)).filter((match) => match !== null);
  const [found, count] = [new Set(parts.map(([, shard]) => shard)).size, Number(parts[0]?.[2])];
  if (found < count) options.onNote?.(`${folder} has only ${found} of the ${count} shards of its unload.`);
}
