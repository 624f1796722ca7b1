import { ArgumentError, asError, ValueError } from '../../errors.js';
import {
  adoptSource,
  conclude,
  Conversions,
  type Guess,
  locate,
  forEachWhile,
  type RawRows,
  type ResultColumn,
  snapshotValue,
  type Source,
  widen,
} from '../../mapping/index.js';
import { ByteWriter, type Encoder, parseType, showValue, writeCell } from '../../protocol/index.js';
import type { Run } from '../execution/run.js';
import type { EngineTable } from '../planning/plan.js';
import { sqlTypeOf } from '../typing/cassandra-types.js';
import { freshName } from '../typing/expr.js';

export interface RegisterOptions {
  /** CQL types by column, for the columns whose types should not be inferred. */
  readonly types?: Readonly<Record<string, string>>;
}

type Fields = ReadonlyMap<string, unknown>;

const SAMPLE_ROWS = 10_000;
const PAGE_BYTES = 1 << 20;

const conversions = new Conversions();

/**
 * Reads the rows once, and keeps them encoded. Types are inferred from all rows of an array, and from the first
 * rows of any other source.
 */
export async function readRegisteredRows(
  rows: Source<object>,
  options: RegisterOptions = {},
): Promise<RegisteredRows> {
  const source = adoptSource(rows);
  const sampleRows = Array.isArray(rows) ? Infinity : SAMPLE_ROWS;
  let sample: Fields[] = [];
  let registered: RegisteredRows | undefined;
  const encodeSample = (): RegisteredRows => {
    const encoded = new RegisteredRows(inferColumns(sample, options));
    for (const fields of sample) encoded.add(fields);
    sample = [];
    return encoded;
  };
  const take = (row: unknown): undefined => {
    const fields = fieldsOf(row);
    if (registered) {
      registered.add(fields);
      return;
    }
    // The row is copied, because the source may reuse its object.
    sample.push(snapshotValue(fields, conversions) as Fields);
    if (sample.length === sampleRows) registered = encodeSample();
  };
  await forEachWhile(source, take, () => true);
  return registered ?? encodeSample();
}

export class RegisteredRows {
  private readonly encoders: readonly Encoder[];
  private readonly pages: RawRows[] = [];
  private readonly out = new ByteWriter();
  private rows = 0;
  private rowsInPages = 0;

  constructor(private readonly columns: readonly ResultColumn[]) {
    this.encoders = columns.map(({ type }) => conversions.encoderFor(type));
  }

  add(fields: Fields): void {
    const index = this.rows++;
    let found = 0;
    this.columns.forEach((column, i) => {
      found += Number(fields.has(column.name));
      try {
        writeCell(this.out, this.encoders[i]!, fields.get(column.name));
      } catch (error) {
        throw locate(error, column, index);
      }
    });
    if (found < fields.size) {
      const unknownName = [...fields.keys()].find(
        (name) => !this.columns.some((column) => column.name === name),
      )!;
      throw new ValueError(
        `Row ${index}: the first rows had no "${unknownName}". Declare it in option "types".`,
        {
          index,
          column: unknownName,
        },
      );
    }
    if (this.out.length >= PAGE_BYTES) this.flushPage();
  }

  async stage(run: Run): Promise<EngineTable> {
    this.flushPage();
    const from = freshName('v');
    const describeColumn = (i: number): string => `Registered column "${this.columns[i]!.name}"`;
    await run.stage(
      from.slice(1, -1),
      this.columns.map(({ type }) => type),
      this.pages,
      describeColumn,
    );
    return {
      kind: 'engine',
      label: `Registered rows (${this.rows})`,
      from,
      columns: this.columns.map(({ name, type }, i) => ({ name, type: sqlTypeOf(type), sql: `v${i}` })),
      bytes: this.pages.reduce((sum, { data }) => sum + data.length, 0),
    };
  }

  private flushPage(): void {
    const { out, columns } = this;
    if (out.length === 0) return;
    this.pages.push({
      columns: columns.map((column) => ({ ...column, keyspace: '', table: '' })),
      columnCount: columns.length,
      rowCount: this.rows - this.rowsInPages,
      data: out.toBuffer(),
    });
    this.rowsInPages = this.rows;
    out.reset();
  }
}

/** The values of an array are named `_1`, `_2`…, as a tuple's are in Spark. */
function fieldsOf(row: unknown): Fields {
  if (typeof row !== 'object' || row === null) {
    throw new ValueError(`The row ${showValue(row)} is not an object or an array.`);
  }
  const entries: (readonly [unknown, unknown])[] =
    row instanceof Map
      ? [...(row as Map<unknown, unknown>)]
      : Array.isArray(row)
        ? row.map((value, i) => [`_${i + 1}`, value])
        : Object.entries(row);
  return new Map(
    entries.flatMap(([name, value]) => (value === undefined ? [] : [[String(name), value] as const])),
  );
}

function inferColumns(sample: readonly Fields[], { types = {} }: RegisterOptions): ResultColumn[] {
  const guesses = new Map<string, Guess>();
  sample.forEach((fields, index) => {
    for (const [name, value] of fields) {
      try {
        guesses.set(
          name,
          Object.hasOwn(types, name) ? undefined : widen(guesses.get(name), value, conversions),
        );
      } catch (cause) {
        throw new ValueError(`Row ${index}, column "${name}": ${asError(cause).message}`, {
          cause,
          index,
          column: name,
        });
      }
    }
  });
  const names = [...new Set([...guesses.keys(), ...Object.keys(types)])];
  if (names.length === 0) {
    throw new ArgumentError(
      'There is no row with a value to infer columns from. Declare them in option "types".',
    );
  }
  const fits = (value: unknown): boolean => typeof value !== 'bigint' || BigInt.asIntN(64, value) === value;
  return names.map((name) => {
    const guess = guesses.get(name);
    const isBigint = guess?.kind === 'varint' && sample.every((fields) => fits(fields.get(name)));
    // Where nothing but nulls was seen, any type will do.
    const inferred = isBigint ? 'bigint' : guess ? conclude(guess, true) : 'text';
    const text = Object.hasOwn(types, name) ? types[name] : inferred;
    if (text === undefined) {
      throw new ArgumentError(`Column "${name}" has only empty collections. Declare it in option "types".`);
    }
    return { name, type: parseType(text) };
  });
}
