// Folders such as `region=eu` give columns, which Spark puts after those of the files and infers types for.
import type { PartitionValue } from '../../paths/index.js';
import type { EngineTable } from '../planning/plan.js';
import { invalid } from '../sql-error.js';
import { stringSql } from '../typing/expr.js';
import { decimal, type SqlType, STRING } from '../typing/sql-type.js';

type Relation = Pick<EngineTable, 'from' | 'columns'>;

/** The files of one folder. */
export interface Partition {
  readonly folder: string;
  readonly table: Relation;
  readonly values: readonly PartitionValue[];
}

const isInteger = (text: string, bits: number): boolean =>
  /^[+-]?\d+$/.test(text) && BigInt.asIntN(bits, BigInt(text)) === BigInt(text);
const isDay = (text: string): boolean =>
  /^\d{4}-\d\d-\d\d$/.test(text) &&
  !Number.isNaN(Date.parse(text)) &&
  new Date(text).toISOString().startsWith(text);

/** The first of these that holds all of a column's values is its type. */
const TYPES: readonly (readonly [type: SqlType, engineType: string, holds: (text: string) => boolean])[] = [
  [{ kind: 'int' }, 'INTEGER', (text) => isInteger(text, 32)],
  [{ kind: 'bigint' }, 'BIGINT', (text) => isInteger(text, 64)],
  [decimal(38, 0), 'DECIMAL(38, 0)', (text) => /^[+-]?\d{1,38}$/.test(text)],
  [{ kind: 'double' }, 'DOUBLE', (text) => /^[+-]?(?:\d{1,9}|\d*\.\d+(?:e[+-]?\d{1,2})?)$/i.test(text)],
  [{ kind: 'date' }, 'DATE', isDay],
  [STRING, 'VARCHAR', () => true],
];

export function unitePartitions(partitions: readonly Partition[]): Relation {
  const [first] = partitions as [Partition];
  if (partitions.length === 1 && first.values.length === 0) return first.table;
  const layoutOf = ({ table, values }: Partition): string =>
    JSON.stringify([table.columns.map(({ name, type }) => [name, type]), values.map(({ name }) => name)]);
  const odd = partitions.find((each) => layoutOf(each) !== layoutOf(first));
  if (odd) {
    invalid(
      `${odd.folder} has other columns or types than ${first.folder}, in its files or in the names of its folders.`,
    );
  }

  const added = first.values.map(({ name }, i) => {
    const texts = partitions.flatMap(({ values }) => values[i]!.value ?? []);
    const [type, engineType] = TYPES.find(([, , holds]) => texts.every(holds))!;
    const literalOf = ({ values }: Partition): string => {
      const { value } = values[i]!;
      return `CAST(${value === null ? 'NULL' : stringSql(value)} AS ${engineType})`;
    };
    return { name, type, literalOf };
  });
  // Where the files have the column too, the folder's name wins.
  const isOwn = ({ name }: { name: string }): boolean =>
    !added.some((each) => each.name.toLowerCase() === name.toLowerCase());
  const selects = partitions.map((partition) => {
    const cells = [
      ...partition.table.columns.filter(isOwn).map(({ sql }) => sql),
      ...added.map(({ literalOf }) => literalOf(partition)),
    ];
    return `SELECT ${cells.map((sql, i) => `${sql} AS p${i}`).join(', ')} FROM ${partition.table.from}`;
  });
  const columns = [...first.table.columns.filter(isOwn), ...added];
  return {
    from: union(selects),
    columns: columns.map(({ name, type }, i) => ({ name, type, sql: `p${i}` })),
  };
}

/** Balanced, as DuckDB limits how deeply a query nests. */
function union(selects: readonly string[]): string {
  if (selects.length === 1) return `(${selects[0]!})`;
  const half = selects.length >> 1;
  return `(${union(selects.slice(0, half))} UNION ALL ${union(selects.slice(half))})`;
}
