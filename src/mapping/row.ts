import { ArgumentError, asError, ValueError } from '../errors.js';
import { hint } from '../near-match.js';
import { type CqlType, formatType } from '../protocol/index.js';
import type { Conversions } from './conversions.js';
import { PLAIN_MAPPER } from './default-mapper.js';
import { attachMapper, type Class, type Shape } from './mapper.js';
import { matchColumn } from './naming.js';

export interface ResultColumn {
  readonly name: string;
  readonly type: CqlType;
}

/** Wraps an error with the column and row of its value. `index` counts the rows or keys of a source from 0. */
export function locate(cause: unknown, { name, type }: ResultColumn, index?: number): ValueError {
  const column = `${JSON.stringify(name)} (${formatType(type)})`;
  const place = index === undefined ? `Column ${column}` : `Row ${index}, column ${column}`;
  return new ValueError(`${place}: ${asError(cause).message}`, { cause, index, column: name });
}

/** A row of any shape, whose values are converted as they are asked for. Read with `as: Row`. */
export class Row {
  readonly #conversions: Conversions;

  /** @internal */
  constructor(
    readonly columns: readonly ResultColumn[],
    readonly values: readonly unknown[],
    conversions: Conversions,
  ) {
    this.#conversions = conversions;
  }

  /** The value of a column, by name or by position. A null stays null, whatever type is asked for. */
  get(column: string | number, type: StringConstructor): string | null;
  get(column: string | number, type: NumberConstructor): number | null;
  get(column: string | number, type: BigIntConstructor): bigint | null;
  get<T>(column: string | number, type: Class<T>): T | null;
  get(column: string | number, type?: Shape): unknown;
  get(column: string | number, type?: Shape): unknown {
    const names = this.columns.map(({ name }) => name);
    const name = typeof column === 'number' ? names[column] : matchColumn(column, names);
    if (name === undefined) {
      throw new ArgumentError(`The row has no column "${column}".${hint(String(column), names)}`);
    }
    const index = typeof column === 'number' ? column : names.indexOf(name);
    if (!type) return this.values[index];
    const revive = this.#conversions.reviverFor(this.columns[index]!.type, type);
    try {
      return revive(this.values[index]);
    } catch (error) {
      throw locate(error, this.columns[index]!);
    }
  }

  toObject(): Record<string, unknown> {
    return Object.fromEntries(this.columns.map(({ name }, i) => [name, this.values[i]]));
  }
}

attachMapper<Row>(Row, {
  ...PLAIN_MAPPER,
  properties: (row) => row.columns.map(({ name }) => name),
  get: (row, property) => row.values[row.columns.findIndex(({ name }) => name === property)],
  builder() {
    throw new ArgumentError('A Row can stand only for a whole row.');
  },
});
