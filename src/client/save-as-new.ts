import { displayTable, type TableName } from '../cluster/index.js';
import { ArgumentError } from '../errors.js';
import {
  createTableStatement,
  inferDefinition,
  isAsync,
  Snapshot,
  type Source,
  type TableDefinition,
} from '../mapping/index.js';
import { perRowSource } from '../writer/index.js';
import type { Session } from './session.js';
import { execute } from './statements.js';
import type { SaveAsNewOptions } from './table-options.js';

const DEFAULT_SAMPLE_SIZE = 1000;

export interface Created {
  /** All rows of the source, those that were sampled included. */
  readonly rows: Source<unknown>;
  /** In the definition's order, which the server does not keep. An array row follows it. */
  readonly columns: readonly string[];
}

export async function createTable(
  session: Session,
  name: TableName,
  source: Source<unknown>,
  options: SaveAsNewOptions<unknown>,
): Promise<Created> {
  const { definition: given } = options;
  if (typeof given === 'object') return create(session, name, given, source);
  if (options.rowWriter)
    throw new ArgumentError(`With a rowWriter, ${displayTable(name)} needs a definition.`);

  const { sample, rows, release } = await takeSample(session, source, options);
  try {
    const inferred = inferDefinition(sample, session.conversions, {
      mapper: options.mapper,
      columns: options.columns,
      types: options.types,
      omit: [options.ttl, options.timestamp].flatMap((time) => perRowSource(time) ?? []),
    });
    return await create(session, name, given ? given(inferred) : inferred, rows);
  } catch (error) {
    await release?.();
    throw error;
  }
}

async function create(
  session: Session,
  name: TableName,
  definition: TableDefinition,
  rows: Source<unknown>,
): Promise<Created> {
  await session.track(() => execute(session, createTableStatement(name, definition), [], {}));
  return { rows, columns: Object.keys(definition.columns) };
}

/** An array is its own sample. Any other source may be read only once, so its first rows are kept. */
async function takeSample(
  { conversions }: Session,
  source: Source<unknown>,
  { mapper, sampleSize = DEFAULT_SAMPLE_SIZE }: SaveAsNewOptions<unknown>,
): Promise<{ sample: readonly unknown[]; rows: Source<unknown>; release?: () => unknown }> {
  if (Array.isArray(source)) return { sample: source, rows: source };
  const iterator = isAsync(source) ? source[Symbol.asyncIterator]() : source[Symbol.iterator]();
  const sample: unknown[] = [];
  while (sample.length < sampleSize) {
    const next = await iterator.next();
    if (next.done) return { sample, rows: sample };
    sample.push(Snapshot.of(next.value, conversions, mapper));
  }
  const replay = sample.values();
  const release = (): unknown => iterator.return?.();
  const rest: AsyncIterator<unknown> = {
    async next() {
      const sampled = replay.next();
      return sampled.done ? iterator.next() : sampled;
    },
    return: async () => ({ done: true, value: await release() }),
  };
  return { sample, rows: { [Symbol.asyncIterator]: () => rest }, release };
}
