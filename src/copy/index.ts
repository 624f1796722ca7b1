// The copy layer joins a reader to a writer, and passes cells between them as bytes.
export { type CellTimes, elementTimes, groupCells, latestOf, NO_TIMES, timedEntries } from './cell-times.js';
export { copy } from './copy.js';
export { CopyEncoder } from './copy-encoder.js';
export type { CopyJob } from './copy-job.js';
export { type CopyPlan, planCopy, type TimeCells, type Transfer } from './copy-plan.js';
export { type CopyStatements, mapStatements } from './copy-statements.js';
export { copyTimes } from './copy-times.js';
export { narrowerKeyWarning } from './copy-warnings.js';
export { identifyJob, type JobIdentity, requireSameJob } from './job-identity.js';
export type { CopyOptions } from './options.js';
export { pagePacker } from './page-packer.js';
export { collectionOf } from './pieces.js';
export type { SourceRow } from './source-row.js';
export { ListLookup } from './stored-lists.js';
export { createLike, createRest } from './target-creation.js';
export { keyEncoder, type KeyOf, transferEncoder } from './transfer.js';
