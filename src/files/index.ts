export * from './public.js';
export { valueFormatters, type ValueFormatters } from './unload/formatting/values.js';
export { weakReadNote } from './unload/weak-read.js';
