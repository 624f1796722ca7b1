// How a column that an INSERT passes on untouched reaches the writer with the bytes that it was stored with.
import { Conversions, Encoded } from '../../mapping/index.js';
import { type CqlType, type Decoder, innerTypes, isByteString } from '../../protocol/index.js';
import type { QueryPlan } from '../planning/plan.js';
import { withRawCells } from '../planning/raw-cells.js';
import { toEncodable } from '../typing/cassandra-types.js';
import type { Expr } from '../typing/expr.js';

/** For rows that stream from a scan. A scalar is decoded and encoded again without loss, but a tuple or a set is not. */
export const VERBATIM: Conversions = new (class extends Conversions {
  override decoderFor(type: CqlType): Decoder {
    return innerTypes(type).length > 0
      ? (bytes, start, end) => new Encoded(Buffer.from(bytes.subarray(start, end)))
      : super.decoderFor(type);
  }
})();

export interface RowsToStore {
  readonly query: QueryPlan;
  /** Turns a row of `query` into a value for each of the types. */
  readonly toRow: (row: readonly unknown[]) => unknown[];
}

/**
 * For rows that pass through DuckDB. `types` are those of the columns that the query's values go to, and `checked`
 * wraps each value that may be a computed one.
 */
export function rowsToStore(
  query: QueryPlan,
  types: readonly CqlType[],
  checked: (value: Expr, position: number) => Expr,
): RowsToStore {
  let { plan } = query;
  const values: Expr[] = [];
  const getters = query.values.map((value, i): ((row: readonly unknown[]) => unknown) => {
    const type = types[i]!;
    const cells = isByteString(type) ? undefined : withRawCells(plan, value, type);
    plan = cells?.plan ?? plan;
    const rawAt = cells && values.push(cells.raw) - 1;
    const valueAt = cells?.isComplete ? undefined : values.push(checked(value, i)) - 1;
    const convert = toEncodable(type) ?? ((computed: unknown) => computed);
    return (row) => {
      const raw = rawAt === undefined ? null : (row[rawAt] as Buffer | null);
      if (raw) return raw.readInt32BE(0) < 0 ? null : new Encoded(raw.subarray(4));
      return valueAt === undefined ? null : convert(row[valueAt]);
    };
  });
  return { query: { ...query, plan, values }, toRow: (row) => getters.map((get) => get(row)) };
}
