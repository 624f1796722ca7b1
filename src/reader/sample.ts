import { ANY_NODE, MIN_TOKEN, RoutingKey, tokenValue } from '../cluster/index.js';
import { RowCursor } from '../protocol/index.js';
import { Cancellation } from './cancellation.js';
import type { ReadRequest } from './options.js';
import { planRead } from './planning/read-plan.js';
import { Queries } from './queries.js';
import { WHOLE_RING } from './ranges/token-ranges.js';
import { readAhead } from './read-ahead.js';
import type { TableSource } from './table-source.js';

// With one row in a partition, this gives an estimate within about a tenth.
const SAMPLE_ROWS = 200;

export interface TableSize {
  readonly rows: number;
  readonly partitions: number;
}

/**
 * Estimates a table's size from how far round the ring its first rows reach. Unlike the server's own estimate, this
 * also counts what was written a moment ago. `undefined` for a table that has no token ranges.
 */
export async function sampleSize(source: TableSource, request: ReadRequest): Promise<TableSize | undefined> {
  const plan = await source.withSchema((table) => {
    const outputs = table.partitionKey.map((column) => ({ column }));
    return planRead(table, { outputs, predicates: [], limit: SAMPLE_ROWS });
  }, request.retries);
  if (plan.table.isVirtual || source.cluster.topology.ring.tokens.length === 0) return undefined;
  const queries = await Queries.prepare(source.cluster, plan, request);
  const tasks = [{ replicas: ANY_NODE, range: WHOLE_RING }].values();
  const routingKey = new RoutingKey();
  const tokens: bigint[] = [];
  for await (const page of readAhead(queries, tasks, request, new Cancellation())) {
    for (const row = new RowCursor(page); row.next();) {
      tokens.push(tokenValue(routingKey.of(plan.fetched.map((_, i) => row.cell(i)!)).token()));
    }
  }
  const share = tokens.length < SAMPLE_ROWS ? 1 : Number(tokens.at(-1)! - MIN_TOKEN) / 2 ** 64;
  return { rows: tokens.length / share, partitions: new Set(tokens).size / share };
}
