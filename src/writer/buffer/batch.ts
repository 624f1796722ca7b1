import type { BatchLimits } from './batch-limits.js';
import type { Chunk } from './chunk.js';
import type { Group, Lane } from './lane.js';

/** The chunks of one request. */
export class Batch {
  readonly chunks: Chunk[] = [];
  /** The groups that wait until this batch is settled, and their chunks in it. */
  readonly holds: { readonly group: Group; readonly chunk: Chunk }[] = [];
  /** At most this many, as mixed rows are taken to have one each. */
  partitions = 0;
  rows = 0;
  size = 0;
  weight = 0;

  constructor(readonly lane: Lane) {}

  canShareWith(chunk: Chunk, partitions: number, limits: BatchLimits): boolean {
    return (
      this.partitions + partitions <= limits.partitions &&
      this.weight + chunk.weight <= limits.multiPartitionWeight &&
      this.rows + chunk.rows <= limits.rows &&
      this.size + chunk.size <= limits.size
    );
  }

  add(chunk: Chunk, partitions: number): void {
    this.chunks.push(chunk);
    this.partitions += partitions;
    this.rows += chunk.rows;
    this.size += chunk.size;
    this.weight += chunk.weight;
  }
}
