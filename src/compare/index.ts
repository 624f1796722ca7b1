// The compare layer finds the rows in which two tables differ, and repairs the second.
export { compare } from './compare.js';
export type { ColumnDifference, CompareOptions, CompareReport, Difference } from './options.js';
