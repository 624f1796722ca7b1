export { copy } from './copy.js';
export type { CopyOptions } from './options.js';
export { refuseUnrepeatableShare } from './repeating.js';
