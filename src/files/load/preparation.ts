// Everything that can be wrong with a load as a whole is found here, before a row is sent.
import { stat } from 'node:fs/promises';
import path from 'node:path';
import type { TableAccess } from '../../client/index.js';
import { displayTable, isKey, type TableName, type TableSchema } from '../../cluster/index.js';
import { ArgumentError, SchemaError } from '../../errors.js';
import { createTableStatement, schemaOf } from '../../mapping/index.js';
import { asksForWorkers } from '../../threads/index.js';
import {
  defaultColumns,
  planSave,
  type SaveOptions,
  staticCounterWarning,
  type WritePlan,
} from '../../writer/index.js';
import { FileError } from '../file-error.js';
import { detectSpelling, type FileSpelling, type Json } from '../values/index.js';
import { FieldMatcher, findName } from './field-matcher.js';
import { copyValue } from './field-reader.js';
import type { Input } from './input.js';
import type { LoadOptions } from './options.js';
import { RecordEncoder } from './record-encoder.js';
import { SourceFile } from './source-file.js';
import { inferFromFiles } from './table-creation.js';

export interface PreparedLoad {
  readonly sources: readonly SourceFile[];
  /** One for each source. */
  readonly spellings: readonly FileSpelling[];
  /** What the plan was made from. */
  readonly saveOptions: SaveOptions<unknown>;
  readonly plan: WritePlan;
  readonly encoder: RecordEncoder;
}

/** Returns `undefined` if the table exists and every input is empty. */
export async function prepareLoad(
  access: TableAccess,
  name: TableName,
  inputs: readonly Input[],
  options: LoadOptions,
): Promise<PreparedLoad | undefined> {
  const existing = await access.source
    .withSchema((table) => table, options.retries)
    .catch((error: unknown) => {
      if (options.create && error instanceof SchemaError && error.code === 'NO_SUCH_TABLE') return undefined;
      throw error;
    });
  if (!existing && (options.shard?.count ?? 1) > 1) {
    throw new ArgumentError(
      `${displayTable(name)} does not exist, and each share would infer other types for it. Create it first: ` +
        'without option "shard", option "dryRun" shows the CQL.',
    );
  }
  if (existing && options.create) options.onNote?.(`${displayTable(name)} exists, and is used as it is.`);
  const sources = await openSources(inputs, existing, options);
  if (sources.length === 0 && existing) return undefined;
  if (existing) return bindToTable(sources, existing, options);

  const definition = await inferFromFiles(sources, options);
  const cql = createTableStatement(name, definition);
  const prepared = await bindToTable(sources, schemaOf(name, definition), options);
  options.signal?.throwIfAborted();
  options.onNote?.(`${cql};`);
  if (options.dryRun) return prepared;
  await access.execute(cql);
  // Only the server knows the fields of a user type that option "types" names, so the schema is read back.
  const usesTypes = Object.keys(options.create?.types ?? {}).length > 0;
  return usesTypes
    ? bindToTable(sources, await access.source.withSchema((table) => table), {
        ...options,
        onNote: undefined,
      })
    : prepared;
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

async function openSources(
  inputs: readonly Input[],
  table: TableSchema | undefined,
  options: LoadOptions,
): Promise<SourceFile[]> {
  const matcher = new FieldMatcher(table, options);
  const sources: SourceFile[] = [];
  for (const input of inputs) {
    options.signal?.throwIfAborted();
    const source = await SourceFile.open(input, matcher, options);
    if (source) sources.push(source);
    else options.onNote?.(`${input.name} is empty.`);
  }
  const [unseen] = matcher.unseen;
  if (unseen && sources.length > 0) {
    const [field, option] = unseen;
    const finding = `Option "${option}" names field "${field}", which`;
    if (!sources.some((source) => source.isOpenEnded)) {
      throw new ArgumentError(`${finding} the input does not have.`);
    }
    options.onNote?.(`${finding} the first rows do not have.`);
  }
  return sources;
}

async function bindToTable(
  sources: readonly SourceFile[],
  table: TableSchema,
  options: LoadOptions,
): Promise<PreparedLoad> {
  refuseIdleThreads(sources, options);
  const saveOptions = saveOptionsFor(sources, table, options);
  const plan = planSave(table, saveOptions);
  const warning = staticCounterWarning(plan.targets.map(({ column }) => column));
  if (warning) options.onNote?.(warning);
  const encoder = new RecordEncoder(table, plan);
  const spellings: FileSpelling[] = [];
  let lastFindings = '';
  for (const source of sources) {
    const { spelling, findings } = await detectFileSpelling(source, encoder, options);
    const { layout, input } = source;
    const all = [
      ...layout.findings,
      ...(input.isGzip ? ['gzip'] : []),
      input.decoding.encoding.toUpperCase(),
      ...findings,
    ];
    const text = (input.parquet ? layout.findings : all).join('; ');
    if (text !== lastFindings) options.onNote?.(`${input.name}: ${text}.`);
    lastFindings = text;
    spellings.push(spelling);
  }
  return { sources, spellings, saveOptions, plan, encoder };
}

function refuseIdleThreads(sources: readonly SourceFile[], { threads }: LoadOptions): void {
  if (!asksForWorkers(threads) || sources.some((source) => source.hasLines)) return;
  throw new ArgumentError(
    'Option "threads" needs CSV, JSON Lines or Parquet. Other JSON is read by one thread, so leave the option out.',
  );
}

function saveOptionsFor(
  sources: readonly SourceFile[],
  table: TableSchema,
  options: LoadOptions,
): SaveOptions<unknown> {
  const all = defaultColumns(table);
  const feeds = (source: SourceFile, name: string): boolean =>
    source.isOpenEnded || source.routes.some((route) => route?.column === name);
  const used = all.filter((name) => sources.some((source) => feeds(source, name)));
  for (const source of sources) {
    const onlyStatic = table.columns.every(
      (column) => column.kind === 'static' || column.kind === 'partition_key' || !feeds(source, column.name),
    );
    const hasStatic = table.columns.some((column) => column.kind === 'static' && feeds(source, column.name));
    const key = onlyStatic && hasStatic ? table.partitionKey : table.columns.filter(isKey);
    const missing = key.find(({ name }) => !feeds(source, name));
    if (missing) {
      throw new ArgumentError(
        `${source.input.name} has no field for "${missing.name}", which is in the primary key. Name one with option "map".`,
      );
    }
  }
  const ops = new Map(
    Object.entries(options.op ?? {}).map(([name, op]) => [findName(name, all) ?? name, op]),
  );
  const unused = [...ops.keys()].find((name) => !used.includes(name));
  if (unused !== undefined) {
    throw new ArgumentError(`Option "op" names column "${unused}", to which no field goes.`);
  }
  const { ttl, timestamp, ifNotExists, consistency } = options;
  return {
    ttl,
    timestamp,
    ifNotExists,
    consistency,
    columns: used.map((column) => ({ column, op: ops.get(column) })),
  };
}

async function detectFileSpelling(
  source: SourceFile,
  encoder: RecordEncoder,
  options: LoadOptions,
): Promise<ReturnType<typeof detectSpelling>> {
  const { scanner, fields } = source.cursor(encoder.slotsOf);
  const columns = encoder.slots.map(({ name, type }) => ({ name, type, values: [] as (Json | undefined)[] }));
  const lines: number[] = [];
  await source.sample(scanner, () => {
    const values: unknown[] = [];
    fields.fill(values);
    columns.forEach((column, i) => column.values.push(copyValue(values[i])));
    lines.push(scanner.line);
  });
  const result = detectSpelling(
    columns,
    source.input.parquet ? { timezone: options.timezone } : options,
    source.delimiter,
    source.input.range !== undefined,
  );
  if (!result.ambiguity) return result;
  const { column, row, error } = result.ambiguity;
  const place = { file: source.input.name, line: lines[row] };
  throw new FileError('AMBIGUOUS_DATA', place, `Column "${columns[column]!.name}": ${error.message}`, {
    cause: error,
  });
}
