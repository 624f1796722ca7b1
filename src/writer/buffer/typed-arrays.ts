// Waiting rows and their groups are numbers, and their fields are columns of typed arrays. As objects,
// they would be a quarter of a million that live just long enough for the collector to copy and trace them.

/** Stands for no row, or no group. */
export const NONE = -1;

// Few steps, as V8 answers large allocations with a full collection. Untouched pages cost nothing.
export const GROWTH = 4;

export function resized<T extends Int32Array | Float64Array | Uint8Array>(column: T, length: number): T {
  const larger = new (column.constructor as new (length: number) => T)(length);
  larger.set(column);
  return larger;
}
