// Everything that can be wrong with a load as a whole is found here, before a row is sent.
import type { TableAccess } from '../../client/index.js';
import { displayTable, isKey, systemQuery, type TableName, type TableSchema } from '../../cluster/index.js';
import { ArgumentError, asError, SchemaError } from '../../errors.js';
import { createTableStatement } from '../../mapping/index.js';
import { ByteWriter } from '../../protocol/index.js';
import {
  defaultColumns,
  Draft,
  perRowSource,
  planSave,
  type SaveOptions,
  staticCounterWarning,
  type WritePlan,
} from '../../writer/index.js';
import { FileError } from '../../disk/index.js';
import { detectSpelling, type FileSpelling, findName, type Json, spellingIn } from '../values/index.js';
import { differsByRow } from './added-fields.js';
import { FieldMatcher } from './field-matcher.js';
import { copyValue } from './field-reader.js';
import type { Input } from './input.js';
import {
  checkAgainstSources,
  checkAgainstTable,
  checkPreservable,
  requireFolderOf,
} from './option-checks.js';
import type { LoadOptions } from './options.js';
import { RecordEncoder } from './record-encoder.js';
import { RowTally } from './row-tally.js';
import type { SourceFile } from './source-file.js';
import { openSources } from './source-opening.js';
import { plannedSchema } from './table-creation.js';
import { inferFromFiles } from './table-inference.js';

export interface PreparedLoad {
  readonly sources: readonly SourceFile[];
  /** One for each source. */
  readonly spellings: readonly FileSpelling[];
  /** What the plan was made from. */
  readonly saveOptions: SaveOptions<unknown>;
  readonly plan: WritePlan;
  readonly encoder: RecordEncoder;
}

/** Returns `undefined` if the table exists and every input is empty. `startedAt` is the time of `now()`. */
export async function prepareLoad(
  access: TableAccess,
  name: TableName,
  inputs: readonly Input[],
  options: LoadOptions,
  startedAt: number,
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
  const sources = await openSources(inputs, {
    matcher: new FieldMatcher(existing, options),
    options,
    startedAt,
  });
  if (sources.length === 0 && existing) return undefined;
  if (sources.length > 0) checkAgainstSources(sources, options);
  if (existing) {
    await noteDefaultTtl(access, existing, options);
    return bindToTable(sources, existing, options);
  }

  const definition = await inferFromFiles(sources, options);
  const prepared = await bindToTable(sources, await plannedSchema(access, name, definition), options);
  await tryFirstRows(prepared, options);
  if (options.checkpoint !== undefined) await requireFolderOf(options.checkpoint);
  const cql = createTableStatement(name, definition);
  options.signal?.throwIfAborted();
  options.onNote?.(`${cql};`);
  if (!options.dryRun) await access.execute(cql);
  return prepared;
}

/** A file cannot show whether a row without a TTL is meant to live for ever, as an unloaded cell without one did. */
async function noteDefaultTtl(
  access: TableAccess,
  table: TableSchema,
  { ttl, onNote }: LoadOptions,
): Promise<void> {
  const field = perRowSource(ttl);
  if (field === undefined || !onNote) return;
  const cql =
    'SELECT default_time_to_live AS seconds FROM system_schema.tables WHERE keyspace_name = ? AND table_name = ?';
  const [row] = await access.source.cluster.control.use((connection) =>
    systemQuery<{ seconds: number | null }>(connection, cql, table.keyspace, table.name),
  );
  if (!row?.seconds) return;
  onNote(
    `A row with no value in field "${field}" takes the table's default TTL of ${row.seconds} seconds. ` +
      'To keep cells that had no TTL from expiring, unload and load with option "preserve".',
  );
}

/** Encodes the first rows of each source. They have a spelling of their own here, so that the load starts afresh. */
async function tryFirstRows({ sources, encoder }: PreparedLoad, options: LoadOptions): Promise<void> {
  const tally = new RowTally();
  const draft = new Draft();
  for (const source of sources) {
    const { spelling } = await detectFileSpelling(source, encoder, options);
    const cursor = encoder.bind(source.cursor(encoder.slotsOf), 0, spelling.writers);
    const encode = (): void => {
      draft.reset();
      encoder.encode(cursor, 0, draft);
    };
    await source.sample(cursor.scanner, encode, tally);
  }
  tally.refuseHopelessLoad(options.maxErrors);
}

async function bindToTable(
  sources: readonly SourceFile[],
  table: TableSchema,
  options: LoadOptions,
): Promise<PreparedLoad> {
  checkPreservable(table, options);
  const saveOptions = saveOptionsFor(sources, table, options);
  const plan = planSave(table, saveOptions);
  const warning = staticCounterWarning(plan.targets.map(({ column }) => column));
  if (warning) options.onNote?.(warning);
  const encoder = new RecordEncoder(table, plan, options.preserve);
  checkAgainstTable(sources, encoder, plan, options);
  const spellings: FileSpelling[] = [];
  let lastFindings = '';
  for (const source of sources) {
    const { spelling, findings } = await detectFileSpelling(source, encoder, options);
    checkAddedFields(source, encoder, spelling);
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

/** A value that is the same for all rows of a file would fail every one of them. */
function checkAddedFields(
  { added, input }: SourceFile,
  encoder: RecordEncoder,
  { writers }: FileSpelling,
): void {
  for (const field of added) {
    const { name, origin, route, text } = field;
    for (const { index } of text && !differsByRow(field) ? encoder.slotsOf(route) : []) {
      try {
        writers[index]!.encode(new ByteWriter(), text);
      } catch (cause) {
        const problem = `"${name}" a value that does not fit: ${asError(cause).message}`;
        throw origin === 'folder'
          ? new FileError(
              'INVALID_FILE',
              { file: input.name },
              `A folder's name gives ${problem} If it is no field, leave it out with option "ignore".`,
              { cause },
            )
          : new ArgumentError(`Option "set" gives ${problem}`, { cause });
      }
    }
  }
}

function saveOptionsFor(
  sources: readonly SourceFile[],
  table: TableSchema,
  options: LoadOptions,
): SaveOptions<unknown> {
  const all = defaultColumns(table);
  const used = all.filter((name) => sources.some((source) => source.feeds(name)));
  for (const source of sources) {
    const onlyStatic = table.columns.every(
      (column) => column.kind === 'static' || column.kind === 'partition_key' || !source.feeds(column.name),
    );
    const hasStatic = table.columns.some((column) => column.kind === 'static' && source.feeds(column.name));
    const key = onlyStatic && hasStatic ? table.partitionKey : table.columns.filter(isKey);
    const missing = key.find(({ name }) => !source.feeds(name));
    if (missing) {
      throw new ArgumentError(
        `${source.input.name} has no field for "${missing.name}", which is in the primary key. Name one with option "map", or generate it with option "set".`,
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
    // The plan only needs to know that the timestamps are not the writer's own.
    timestamp: options.preserve?.includes('timestamp') ? 0n : timestamp,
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
    source.input.parquet
      ? { ...spellingIn(options), dialect: undefined, decimalMark: undefined, dateOrder: undefined }
      : options,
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
