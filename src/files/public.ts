// The entry `ringwire/files` loads files into tables and unloads tables to files. Every export is public API.
export type { FileErrorCode } from '../errors.js';
export { FileError } from '../disk/index.js';
export { load } from './load/load.js';
export type { CreateOptions, LoadInput, LoadOptions } from './load/options.js';
export { LoadError, type LoadReport, type Reject } from './load/report.js';
export type { UnloadOptions, UnloadOutput } from './unload/options.js';
export { UnloadError, type UnloadReport } from './unload/report.js';
export { unload } from './unload/unload.js';
export type { Dialect } from './values/dialects.js';
export type { DateOrder, DecimalMark, EpochUnit } from './values/spelling.js';
