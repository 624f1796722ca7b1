// Options that would do nothing, or harm, given the other options, the inputs or the table.
import { access, constants, stat } from 'node:fs/promises';
import path from 'node:path';
import { isKey, type TableSchema } from '../../cluster/index.js';
import { ArgumentError } from '../../errors.js';
import { refuseUrl } from '../../paths/index.js';
import { containsKind } from '../../protocol/index.js';
import { asksForWorkers } from '../../threads/index.js';
import { hasCounters, isWholeList, type WritePlan } from '../../writer/index.js';
import { withAccessErrors } from '../../disk/index.js';
import { DIALECTS } from '../values/index.js';
import { type AddedField, isUuid } from './added-fields.js';
import type { Input } from './input.js';
import type { LoadOptions } from './options.js';
import type { RecordEncoder } from './record-encoder.js';
import type { SourceFile } from './source-file.js';

function refuseIf(condition: unknown, message: string): void {
  if (condition) throw new ArgumentError(message);
}

export function checkCombinations(options: LoadOptions): void {
  const { jsonPath, preserve, format, comment } = options;
  for (const name of ['rejects', 'checkpoint'] as const) refuseUrl(options[name] ?? '', `Option "${name}"`);
  const excluding = (option: string, others: readonly (keyof LoadOptions)[]): void => {
    const other = others.find((name) => options[name] !== undefined && options[name] !== false);
    refuseIf(other, `Option "${option}" cannot be combined with option "${other ?? ''}".`);
  };
  if (jsonPath !== undefined) {
    excluding('jsonPath', ['skipLines', 'comment', 'delimiter', 'header', 'fields']);
    refuseIf(
      format && !format.startsWith('json'),
      `Option "jsonPath" is for JSON, and the format is ${format ?? ''}.`,
    );
  }
  if (preserve?.length) {
    excluding('preserve', ['ttl', 'timestamp', 'ifNotExists', 'op']);
    refuseIf(
      options.empty === 'delete',
      'With option "preserve", an empty field has no time at which to delete its cell.',
    );
  }
  refuseIf(
    comment !== undefined && [options.delimiter, options.quote ?? '"', ' ', '\t', '{', '['].includes(comment),
    `Option "comment" cannot be ${JSON.stringify(comment)}, with which a row may start.`,
  );
}

/** The files that a load writes must not be among those that it reads. */
export async function refuseOverwriting(inputs: readonly Input[], options: LoadOptions): Promise<void> {
  const { rejects, checkpoint } = options;
  if (rejects === undefined) return;
  if (checkpoint !== undefined && path.resolve(checkpoint) === path.resolve(rejects)) {
    throw new ArgumentError('Option "rejects" and option "checkpoint" must name different files.');
  }
  const target = await stat(rejects).catch(() => undefined);
  if (!target?.isFile()) return;
  for (const input of inputs) {
    const source = await input.stats();
    if (source?.dev === target.dev && source.ino === target.ino) {
      throw new ArgumentError(`Option "rejects" names ${rejects}, which is being loaded. Name another file.`);
    }
  }
}

export function requireFolderOf(file: string): Promise<void> {
  return withAccessErrors(file, access(path.dirname(file), constants.W_OK));
}

export function checkAgainstSources(sources: readonly SourceFile[], options: LoadOptions): void {
  const { dialect = 'standard', comment, jsonPath, threads, preserve = [] } = options;
  if (asksForWorkers(threads) && !sources.some((source) => source.canBeShared)) {
    refuseIf(
      sources.some((source) => source.needsOneThread),
      'One thread does the work with uuid(), timeuuid() or line(), or where only TTLs are preserved. Leave out option "threads".',
    );
    throw new ArgumentError(
      'Option "threads" needs CSV, JSON Lines or Parquet. Other JSON is read by one thread, so leave the option out.',
    );
  }
  const hasText = sources.some(({ input }) => !input.parquet);
  refuseIf(!hasText && comment !== undefined, 'Option "comment" is not for Parquet.');
  refuseIf(!hasText && jsonPath !== undefined, 'Option "jsonPath" is not for Parquet.');
  refuseIf(
    DIALECTS[dialect].dump && sources.some(({ layout }) => layout.format !== 'csv'),
    `Option "dialect" is ${dialect}, which is for delimited text, and not for JSON or Parquet.`,
  );
  for (const time of preserve) {
    const field = time === 'ttl' ? time : 'writetime';
    refuseIf(
      !sources.some(({ routes }) => routes.some((route) => route?.cellTime?.startsWith(field))),
      `Option "preserve" has ${time}, but the input has no field such as ${field}(name). Unload with the same option.`,
    );
  }
}

export function checkAgainstTable(
  sources: readonly SourceFile[],
  encoder: RecordEncoder,
  plan: WritePlan,
  options: LoadOptions,
): void {
  const { table, slots } = encoder;
  const has = (...kinds: ('timestamp' | 'date' | 'blob' | 'writetime')[]): boolean =>
    slots.some(({ type }) =>
      kinds.some((kind) =>
        typeof type === 'string' ? type === kind : kind !== 'writetime' && containsKind(type, kind),
      ),
    );
  const isUsed = {
    epoch: has('timestamp', 'date'),
    dateFormat: has('timestamp', 'date', 'writetime'),
    truncateTimes: has('timestamp', 'writetime'),
  };
  for (const name of ['epoch', 'dateFormat', 'truncateTimes'] as const) {
    const advice = options.create ? ' Give a new column that type with option "types".' : '';
    refuseIf(
      options[name] && !isUsed[name],
      `Option "${name}" would do nothing, as no field goes to a timestamp.${advice}`,
    );
  }
  refuseIf(
    options.dialect === 'mysql' &&
      has('blob') &&
      sources.some(({ input }) => input.decoding.encoding !== 'utf-8'),
    'MySQL dumps a blob as its bytes, which option "encoding" would alter. Dump the table as utf8mb4.',
  );
  refuseIf(
    options.preserve?.includes('timestamp') &&
      plan.targets.some((each) => each.column.kind === 'static' && isWholeList(each)),
    'Each row repeats its static list, and with one write time the elements would multiply. Leave the list out with option "ignore", or use a copy.',
  );
  checkGeneratedKey(sources, table, options);
}

export function checkPreservable(table: TableSchema, { preserve }: LoadOptions): void {
  refuseIf(preserve?.length && hasCounters(table), 'Counters have no TTL or write time to preserve.');
}

function checkGeneratedKey(sources: readonly SourceFile[], table: TableSchema, options: LoadOptions): void {
  const key = table.columns.filter(isKey);
  const parts = key.flatMap(({ name }) => sources[0]!.added.find(({ route }) => route.column === name) ?? []);
  const has = (origin: AddedField['origin']): boolean => parts.some((part) => part.origin === origin);
  const { shard, checkpoint, resend } = options;
  refuseIf(
    (has('timeuuid') || has('now')) && shard && checkpoint === undefined && !resend,
    'A share may be run again, and a key from timeuuid() or now() would then double its rows. Set option "checkpoint", or use uuid().',
  );
  if (parts.length < key.length || parts.some(isUuid) || hasCounters(table)) return;
  const hasSeveralFiles = sources.length > 1 || (shard?.count ?? 1) > 1;
  refuseIf(
    has('line') && !has('file') && hasSeveralFiles,
    'With line() as the key, the rows of one file would overwrite those of another. Add file() to the key, or use uuid().',
  );
  if (!has('line')) {
    options.onNote?.('No field of the rows is in the key, so those of one file overwrite each other.');
  }
}
