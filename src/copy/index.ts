// The copy layer joins a reader to a writer, and passes cells between them as bytes.
export { copy } from './copy.js';
export type { CopyOptions } from './options.js';
export { pagePacker } from './page-packer.js';
export { type CellTimes, groupCells, latestOf, NO_TIMES, timedEntries } from './cell-times.js';
export { type CopyStatements, mapStatements } from './copy-statements.js';
