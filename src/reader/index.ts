// The reader turns a scan, count or join into parallel paged queries, and their pages into rows.
export { type Bookmark, type ReadProgress, isBookmark, openReadProgress } from './read-progress.js';
export { Cancellation } from './cancellation.js';
export { count } from './count.js';
export { join } from './join.js';
export type {
  CountOptions,
  JoinOptions,
  Operators,
  ReadDefaults,
  ReadRequest,
  ScanOptions,
  Selected,
  Split,
  SplitOptions,
  Where,
} from './options.js';
export type { ExplainedFilter, Explanation } from './planning/explanation.js';
export { copyWhere, type Operator, type Predicate } from './planning/predicates.js';
export { cellOf, type Output, planRead, type ReadPlan, resolveSelect } from './planning/read-plan.js';
export { PartitionTracker } from './planning/row-filter.js';
export { Queries, type Task } from './queries.js';
export { estimateBytes } from './ranges/size-estimate.js';
export { explainFilters, lookUpRaw, pageFilterFor, scanRaw } from './raw-pages.js';
export { detachRow, RowLookup } from './row-lookup.js';
export { weakReadWarning } from './weak-read.js';
export { sampleSize, type TableSize } from './sample.js';
export { splitTable } from './ranges/splits.js';
export { describeType, digestWhere, routeOf } from './read-identity.js';
export { readAhead, type TaskPage } from './read-ahead.js';
export { type Results, Scan } from './scan.js';
export { planRequest, type TableSource } from './table-source.js';
