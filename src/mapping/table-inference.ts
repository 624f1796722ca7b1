import { ArgumentError, asError, ValueError } from '../errors.js';
import { showValue } from '../protocol/index.js';
import { Conversions } from './conversions.js';
import type { Converter } from './converter.js';
import type { Mapper } from './mapper.js';
import { chooseMapper, type MapperChoice } from './mapper-choice.js';
import { matchColumn, snakeCase } from './naming.js';
import { RowExtractor } from './row-extractor.js';
import { positionOf, type Selector, toSelector } from './selectors.js';
import { defineTable, type TableDefinition, type TableLayout } from './table-definition.js';
import { conclude, type Guess, widen } from './type-inference.js';

export interface InferOptions<T = object> extends TableLayout {
  /** Column or property to CQL type, for columns that are declared rather than inferred. */
  readonly types?: Readonly<Record<string, string>>;
  readonly mapper?: Mapper<T>;
  readonly converters?: readonly Converter[];
}

/** A definition that fits the sample, with snake_case names. By default the first property is the partition key. */
export function inferTable<T extends object>(
  sample: Iterable<T>,
  options: InferOptions<T> = {},
): TableDefinition {
  const { converters, mapper, ...rest } = options;
  return inferDefinition(sample, new Conversions(converters), { ...rest, mapperOf: chooseMapper(mapper) });
}

export function inferDefinition(
  sample: Iterable<unknown>,
  conversions: Conversions,
  options: Omit<InferOptions<unknown>, 'converters' | 'mapper'> & {
    readonly mapperOf: MapperChoice;
    readonly columns?: readonly (string | Selector)[];
    /** Properties and positions that are not columns, such as the one that holds a row's TTL. */
    readonly omit?: readonly (string | number)[];
  },
): TableDefinition {
  const { types = {}, mapperOf, columns: selectors, omit = [], ...layout } = options;
  const cellsOf = selectors ? chosenCells(selectors.map(toSelector), mapperOf) : allCells(mapperOf, omit);
  const declared = new Map<string, string | undefined>();
  const declaration = (column: string): string | undefined => {
    if (!declared.has(column)) {
      declared.set(
        column,
        Object.keys(types).find((name) => matchColumn(name, [column])),
      );
    }
    return declared.get(column);
  };
  const guesses = new Map<string, Guess>();
  let index = 0;
  for (const row of sample) {
    let place = `Row ${index}`;
    try {
      for (const [column, value] of cellsOf(row)) {
        place = `Row ${index}, column "${column}"`;
        guesses.set(column, declaration(column) ? undefined : widen(guesses.get(column), value, conversions));
      }
    } catch (error) {
      throw new ValueError(`${place}: ${asError(error).message}`, { cause: error, index });
    }
    index++;
  }
  if (guesses.size === 0) throw new ArgumentError('There is no row with a property to infer a table from.');

  const { partitionKey = [...guesses.keys()].slice(0, 1), clusteringKey = [] } = layout;
  const keys = [...partitionKey, ...clusteringKey.map((key) => (typeof key === 'string' ? key : key.column))];
  const columns = [...guesses].map(([column, guess]) => {
    const name = declaration(column);
    const type = name ? types[name] : conclude(guess, keys.includes(column));
    if (type !== undefined) return [column, type] as const;
    throw new ArgumentError(
      `Column "${column}" is null or empty throughout the sample. Give its type in "types".`,
    );
  });
  const unseen = Object.entries(types).filter(([name]) => ![...declared.values()].includes(name));
  return defineTable(Object.fromEntries([...columns, ...unseen]), { ...layout, partitionKey });
}

type Cells = (row: unknown) => (readonly [column: string, value: unknown])[];

function chosenCells(sources: Selector[], mapperOf: MapperChoice): Cells {
  const tableColumns = sources.map(({ column }) => column);
  const extractor = new RowExtractor({ sources, tableColumns, mapperOf });
  return (row) => {
    const values: unknown[] = [];
    extractor.extract(row, values);
    return tableColumns.map((column, i) => [column, values[i]]);
  };
}

function allCells(mapperOf: MapperChoice, omit: readonly (string | number)[]): Cells {
  const omitted = omit.map(positionOf);
  return (row) => {
    if (Array.isArray(row)) {
      return row.flatMap((value, i) => (omitted.includes(i) ? [] : [[`_${i + 1}`, value] as const]));
    }
    if (typeof row !== 'object' || row === null) {
      throw new ValueError(`${showValue(row)} is not an object or an array.`);
    }
    const mapper = mapperOf(row);
    const owners = new Map<string, string>();
    for (const property of mapper.properties(row)) {
      const column = mapper.column(property, [/[A-Z]/.test(property) ? snakeCase(property) : property]);
      if (column === undefined || omit.includes(property)) continue;
      const owner = owners.get(column) ?? property;
      if (owner !== property) {
        throw new ValueError(`"${owner}" and "${property}" would both be column "${column}".`);
      }
      owners.set(column, property);
    }
    return [...owners].map(([column, property]) => [column, mapper.get(row, property)]);
  };
}
