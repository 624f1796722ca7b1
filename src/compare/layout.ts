// Where each compared column is in a row of either table.
import { type ColumnSchema, isKey, type TableSchema } from '../cluster/index.js';
import {
  type CopyPlan,
  type KeyOf,
  keyEncoder,
  type TimeCells,
  type Transfer,
  transferEncoder,
} from '../copy/index.js';
import { type Encoder, isMultiCell, sharesEncoding } from '../protocol/index.js';
import type { Output } from '../reader/index.js';

/** A column of one table, and the positions of its value and its times. */
export type Place = TimeCells & { readonly cell: number };

export interface ColumnPair {
  readonly source: Transfer;
  readonly target: Place;
  /** Gives the source's cell the target's type. */
  readonly convert: Encoder;
}

/** A row, or the static cells of a partition. Those are compared once, though each row repeats them. */
export type Unit = 'row' | 'static';
export type Side = 'source' | 'target';

export class Layout {
  readonly pairs: readonly ColumnPair[];
  readonly outputs: Readonly<Record<Side, readonly Output[]>>;
  /** Whether the tables have one key, so that their rows come in one order. */
  readonly isAligned: boolean;
  /** Whether rows that have the same bytes are equal. */
  readonly isUniform: boolean;
  /** A static column that is regular in the other table is compared with each row. */
  readonly hasStatics: boolean;

  /** The target's times are fetched if the plan has the source's, and its server tells them. */
  constructor(
    readonly tables: Readonly<Record<Side, TableSchema>>,
    readonly plan: CopyPlan,
    targetTellsElementTimes: boolean,
  ) {
    const outputs: Output[] = plan.transfers.map(({ column }) => ({ column }));
    const timeCell = (column: ColumnSchema, time: 'ttl' | 'writetime'): number =>
      plan.keepsTimestamp && !isKey(column) && (targetTellsElementTimes || !isMultiCell(column.type))
        ? outputs.push({ column, time }) - 1
        : -1;
    this.pairs = plan.transfers.map((source, cell) => {
      const { column } = source;
      const target = {
        from: column,
        cell,
        ttlCell: timeCell(column, 'ttl'),
        writetimeCell: timeCell(column, 'writetime'),
      };
      return { source, target, convert: transferEncoder(source, column.type) };
    });
    this.outputs = { source: plan.outputs, target: outputs };

    const isAlike = ({ source, target }: ColumnPair): boolean =>
      sharesEncoding(source.from.type, target.from.type);
    const [from, to] = [tables.source, tables.target].map((table) => table.columns.filter(isKey)) as [
      ColumnSchema[],
      ColumnSchema[],
    ];
    this.isAligned =
      from.length === to.length &&
      to.every((column, i) => {
        const pair = this.pairOf('target', column);
        return (
          pair?.source.from === from[i] &&
          isAlike(pair!) &&
          column.kind === from[i]!.kind &&
          column.order === from[i]!.order
        );
      });
    this.isUniform = this.pairs.every(
      (pair) =>
        isAlike(pair) &&
        (['cell', 'ttlCell', 'writetimeCell'] as const).every((at) => pair.source[at] === pair.target[at]),
    );
    this.hasStatics = this.pairs.some(({ source }) => source.oncePerPartition);
  }

  pairOf(side: Side, column: ColumnSchema): ColumnPair | undefined {
    return this.pairs.find((pair) => pair[side].from === column);
  }

  /** The columns outside the target's key that belong to a unit. */
  cellsOf(unit: Unit): ColumnPair[] {
    return this.pairs.filter(
      ({ source }) => !isKey(source.column) && source.oncePerPartition === (unit === 'static'),
    );
  }

  keyColumns(side: Side, unit: Unit): ColumnSchema[] {
    const { partitionKey, clusteringKey } = this.tables[side];
    return unit === 'static' ? [...partitionKey] : [...partitionKey, ...clusteringKey];
  }

  /** Gives the key in table `of` for a row of table `from`. `undefined` if such rows do not have all its columns. */
  keyOf(from: Side, of: Side, unit: Unit): KeyOf | undefined {
    const parts = this.keyColumns(of, unit).map((column) => {
      if (from !== of) {
        const pair = this.pairOf(of, column);
        return pair && { ...pair[from], column };
      }
      const cell = this.outputs[from].findIndex((output) => output.column === column && !output.time);
      return cell < 0 ? undefined : { from: column, column, cell };
    });
    return parts.every((part) => part !== undefined) ? keyEncoder(parts) : undefined;
  }
}
