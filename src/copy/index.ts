export { copy } from './copy.js';
export type { CopyOptions } from './options.js';
