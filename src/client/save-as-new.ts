import { abortable, displayTable, type TableName } from '../cluster/index.js';
import { ArgumentError } from '../errors.js';
import {
  createTableStatement,
  inferDefinition,
  isAsync,
  type MapperChoice,
  schemaOf,
  type Selector,
  snapshotRow,
  type Source,
  type TableDefinition,
} from '../mapping/index.js';
import { perRowSource, planSave } from '../writer/index.js';
import type { Session } from './session.js';
import { execute } from './statements/execute.js';
import type { SaveAsNewOptions } from './table-options.js';

const DEFAULT_SAMPLE_SIZE = 1000;

export interface Created {
  /** All rows of the source, those that were sampled included. */
  readonly rows: Source<unknown>;
  /** How an array row fills the columns. The server does not keep the definition's order. */
  readonly columns: readonly Selector[];
}

export async function createTable(
  session: Session,
  name: TableName,
  source: Source<unknown>,
  options: SaveAsNewOptions<unknown>,
  mapperOf: MapperChoice,
): Promise<Created> {
  const { definition: given, signal, retries } = options;
  const create = async (definition: TableDefinition): Promise<Selector[]> => {
    // A save that would be refused must not leave its table behind.
    planSave(schemaOf(name, definition), options);
    await session.track(() =>
      execute(session, createTableStatement(name, definition), [], { signal, retries }),
    );
    return Object.keys(definition.columns).map((column) => ({ column }));
  };
  if (typeof given === 'object') return { rows: source, columns: await create(given) };
  if (options.rowWriter) {
    throw new ArgumentError(`With a rowWriter, ${displayTable(name)} needs a definition.`);
  }

  const rows = new SampledSource(source);
  try {
    const copy = (row: unknown): unknown => snapshotRow(row, session.conversions, mapperOf);
    const sample = await rows.sample(options.sampleSize ?? DEFAULT_SAMPLE_SIZE, copy, signal);
    const omit = [options.ttl, options.timestamp].flatMap((time) => perRowSource(time) ?? []);
    const inferred = inferDefinition(sample, session.conversions, {
      mapperOf,
      omit,
      columns: options.columns,
      types: options.types,
    });
    const definition = given ? given(inferred) : inferred;
    const inOrder = await create(definition);

    // Columns that keep their names of `_1`, `_2`… keep their values, wherever the definition puts them.
    const numbered = Object.keys(inferred.columns).filter((column) => /^_\d+$/.test(column));
    const byName = Array.isArray(sample[0]) && numbered.every((column) => column in definition.columns);
    return {
      rows: rows.all(),
      columns: byName ? numbered.map((column) => ({ column, from: column })) : inOrder,
    };
  } catch (error) {
    rows.release();
    throw error;
  }
}

/** An array is its own sample. Any other source may be read only once, so its first rows are kept. */
class SampledSource {
  private readonly kept: unknown[] = [];
  private rest: Iterator<unknown> | AsyncIterator<unknown> | undefined;

  constructor(private readonly source: Source<unknown>) {}

  async sample(
    size: number,
    copy: (row: unknown) => unknown,
    signal?: AbortSignal,
  ): Promise<readonly unknown[]> {
    const { source, kept } = this;
    if (Array.isArray(source)) return source as unknown[];
    this.rest = isAsync(source) ? source[Symbol.asyncIterator]() : source[Symbol.iterator]();
    while (this.rest && kept.length < size) {
      const next: IteratorResult<unknown> = await abortable(Promise.resolve(this.rest.next()), signal);
      if (next.done) this.rest = undefined;
      else kept.push(copy(next.value));
    }
    return kept;
  }

  all(): Source<unknown> {
    const { source, kept, rest } = this;
    if (!rest) return Array.isArray(source) ? (source as unknown[]) : kept;
    const replay = kept.values();
    const iterator: AsyncIterator<unknown> = {
      async next() {
        const next = replay.next();
        return next.done ? rest.next() : next;
      },
      return: async () => (await rest.return?.()) ?? { done: true, value: undefined },
    };
    return { [Symbol.asyncIterator]: () => iterator };
  }

  /** Not awaited: a blocked source would close only after its next row. */
  release(): void {
    Promise.resolve(this.rest?.return?.()).catch(() => undefined);
  }
}
