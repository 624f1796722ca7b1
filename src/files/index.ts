export * from './public.js';
export { valueSpelling, type ValueSpelling } from './unload/spelling/values.js';
export { weakReadNote } from './unload/weak-read.js';
