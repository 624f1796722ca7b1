// The keys of a direct join, and whether looking them up beats a scan.
import { Table } from '../../client/index.js';
import type { RawRows } from '../../mapping/index.js';
import { lookUpRaw, type ReadRequest } from '../../reader/index.js';
import { equalStoredValues } from '../planning/key-values.js';
import type { Read } from '../planning/stages.js';
import type { Run } from './run.js';

// A look-up takes about as long as scanning this many rows.
const ROWS_PER_LOOKUP = 12;
// So few take a fraction of a second, and are not worth a look at the table's size.
const FEW_KEYS = 1000;

export async function isWorthLookingUp(run: Run, { scan, keysSql }: Read): Promise<boolean> {
  if (!keysSql || !scan.lookup!.isOptional) return keysSql !== undefined;
  let keys = 1;
  for (const sql of keysSql) keys *= await run.count(`(${sql})`);
  const size = keys > FEW_KEYS ? await run.sizes.sample(scan) : undefined;
  if (!size) return true;
  const found = size.rows * Math.min(1, keys / size.partitions);
  return keys * ROWS_PER_LOOKUP + found < size.rows * scan.source.directJoinSizeRatio;
}

export function lookUp(run: Run, { scan, keysSql }: Read, request: ReadRequest): AsyncIterable<RawRows> {
  const joined = scan.lookup!.parts.flatMap(({ values }) => [...values.keys()]);
  // One value can equal several stored ones, so a row gives every combination of those.
  const keysOf = (row: readonly unknown[]): unknown[][] => {
    let prefixes: unknown[][] = [[]];
    for (const { name, type } of scan.source.schema.partitionKey) {
      const parts = joined.includes(name)
        ? equalStoredValues(type, row[joined.indexOf(name)])
        : [scan.where.get(name)!.eq];
      prefixes = prefixes.flatMap((prefix) => parts.map((part) => [...prefix, part]));
    }
    return prefixes;
  };
  async function* keys(): AsyncGenerator<unknown[][], void> {
    const result = await run.query(`FROM ${keysSql!.map((sql) => `(${sql})`).join(', ')}`);
    for await (const rows of result.rows()) yield rows.flatMap(keysOf);
  }
  return lookUpRaw(Table.access(scan.source.table).source, keys(), request);
}
