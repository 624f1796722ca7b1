import { isDeepStrictEqual } from 'node:util';
import { displayTable, nextTimestamp, raiseClock, type TableName } from '../../cluster/index.js';
import { ArgumentError } from '../../errors.js';
import { CheckpointFile, FileError } from '../../disk/index.js';
import type { Input } from './input.js';
import type { LoadOptions } from './options.js';
import type { RejectsFile } from './rejects.js';

/** The parts of a load that must not change between runs, or a row number would mean another row. */
interface Identity {
  readonly table: string;
  readonly inputs: readonly { readonly name: string; readonly size: number; readonly sha256: string }[];
  readonly options: Readonly<Record<string, unknown>>;
}

export interface Position {
  /** The number of leading rows that have their final outcome. Blank lines and headers do not count as rows. */
  readonly settledThrough: number;
  /** How many of those failed. */
  readonly failed: number;
  readonly rejects: readonly RejectsFile[];
  /** `running`: later rows may be stored too. `stopped`: no later row is stored. `done`: there are no later rows. */
  readonly state: 'running' | 'stopped' | 'done';
}

interface State extends Identity, Position {
  /** The write-time clock when the checkpoint was saved, in microseconds. */
  readonly stamp: number;
  /** When the first run began, in milliseconds. Only a load with option "set" has it. */
  readonly startedAt?: number;
}

const NUMBERING_OPTIONS = [
  'format',
  'dialect',
  'delimiter',
  'quote',
  'header',
  'skipLines',
  'fields',
  'shard',
  'comment',
  'jsonPath',
  'set',
] as const;
const START: Position = { settledThrough: 0, failed: 0, rejects: [], state: 'stopped' };

// A run goes on stamping rows for a short time after its last checkpoint has reached the disk.
const STAMP_MARGIN_MICROS = 10e6;

export class LoadCheckpoint {
  static async open(
    path: string,
    table: TableName,
    inputs: readonly Input[],
    options: LoadOptions,
  ): Promise<LoadCheckpoint> {
    const file = new CheckpointFile<State>(path, 'load');
    const saved = await file.read(isState);
    const identity = await identify(table, inputs, options);
    const difference = saved && differenceOf(saved, identity);
    if (difference) throw file.mismatch(difference);
    if (saved && nextTimestamp() <= saved.stamp) {
      options.onNote?.(
        'The clock is behind that of the earlier run. Rows are stamped ahead of it, so that they win.',
      );
      raiseClock(saved.stamp + STAMP_MARGIN_MICROS);
    }
    return new LoadCheckpoint(
      file,
      identity,
      saved ?? START,
      options.set && (saved?.startedAt ?? Date.now()),
    );
  }

  private constructor(
    private readonly file: CheckpointFile<State>,
    private readonly identity: Identity,
    readonly start: Position,
    readonly startedAt: number | undefined,
  ) {}

  /** Throws if the earlier run ended abruptly. `effect` says what sending a row twice would do. */
  refuseResending(effect: string): void {
    if (this.start.state !== 'running') return;
    throw new FileError(
      'UNSAFE_RESUME',
      { file: this.file.path },
      `The earlier run ended abruptly. Rows after the first ${this.start.settledThrough} may be stored already, ` +
        `and sending them again would ${effect}. To go on all the same, set option "resend".`,
    );
  }

  save(position: Position): Promise<void> {
    return this.file.write({
      ...this.identity,
      ...position,
      stamp: nextTimestamp(),
      startedAt: this.startedAt,
    });
  }
}

async function identify(table: TableName, inputs: readonly Input[], options: LoadOptions): Promise<Identity> {
  const described = [];
  for (const input of inputs) {
    const { name, size } = input;
    if (size === undefined) {
      throw new ArgumentError(`Option "checkpoint" needs files: ${name} could not be checked for changes.`);
    }
    described.push({ name, size, sha256: await input.sha256() });
  }
  const given = NUMBERING_OPTIONS.filter((name) => options[name] !== undefined);
  return {
    table: displayTable(table),
    inputs: described,
    options: Object.fromEntries(given.map((name) => [name, options[name]])),
  };
}

function differenceOf(saved: Identity, now: Identity): string | undefined {
  if (saved.table !== now.table) return `it is for table ${saved.table}`;
  const option = NUMBERING_OPTIONS.find((name) => !isDeepStrictEqual(saved.options[name], now.options[name]));
  if (option === 'shard') return 'it is for another share, and each needs its own';
  if (saved.inputs.length !== now.inputs.length) {
    return `it is for ${saved.inputs.length} files, not ${now.inputs.length}`;
  }
  const changed = now.inputs.find(({ sha256 }, i) => sha256 !== saved.inputs[i]?.sha256);
  if (changed) return `${changed.name} has changed`;
  // The values of option "set" can depend on a file's name.
  const moved = now.inputs.findIndex(({ name }, i) => name !== saved.inputs[i]!.name);
  if (moved >= 0 && now.options.set) {
    return `${now.inputs[moved]!.name} was named ${saved.inputs[moved]!.name}`;
  }
  return option && `option "${option}" has changed`;
}

function isState({
  table,
  inputs,
  options,
  settledThrough,
  failed,
  rejects,
  state,
  stamp,
  startedAt = 0,
}: Record<string, unknown>): boolean {
  const isCount = (value: unknown): boolean => Number.isSafeInteger(value) && Number(value) >= 0;
  const isRejects = (file: Partial<RejectsFile> | null): boolean =>
    typeof file?.path === 'string' && isCount(file.size);
  return (
    typeof table === 'string' &&
    Array.isArray(inputs) &&
    options instanceof Object &&
    [settledThrough, failed, stamp, startedAt].every(isCount) &&
    Array.isArray(rejects) &&
    rejects.every(isRejects) &&
    ['running', 'stopped', 'done'].includes(state as string)
  );
}
