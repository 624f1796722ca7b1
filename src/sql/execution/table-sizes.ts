import { Table } from '../../client/index.js';
import { estimateBytes, sampleSize, type TableSize } from '../../reader/index.js';
import type { Statistics } from '../planning/direct-join.js';
import type { Scan } from '../planning/plan.js';

/** The sizes of one statement's tables. Each is asked for once, and only if a choice depends on it. */
export class TableSizes implements Statistics {
  private readonly estimates = new Map<string, Promise<number>>();
  private readonly samples = new Map<string, Promise<TableSize | undefined>>();

  constructor(private readonly signal: AbortSignal) {}

  bytes({ source: { identity, table, schema } }: Scan): Promise<number> {
    if (!this.estimates.has(identity)) {
      this.estimates.set(identity, estimateBytes(Table.access(table).source.cluster.control, schema));
    }
    return this.estimates.get(identity)!;
  }

  sample({ source: { identity, table } }: Scan): Promise<TableSize | undefined> {
    if (!this.samples.has(identity)) {
      const access = Table.access(table);
      // A table whose start cannot be read, as when it is all tombstones, may still answer look-ups.
      const sampling = sampleSize(
        access.source,
        access.readOptions({ signal: this.signal, retries: 0 }),
      ).catch(() => undefined);
      this.samples.set(identity, sampling);
    }
    return this.samples.get(identity)!;
  }
}
