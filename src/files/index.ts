// The files layer loads CSV, JSON and Parquet into tables and unloads tables to them, with rejects and checkpoints.
export * from './public.js';
export { valueFormatters, type ValueFormatters } from './unload/formatting/values.js';
export { weakReadNote } from './unload/weak-read.js';
