// What the path of a file says about it, for loads and for SQL alike.
export { isHidden, type PartitionValue, partitionValuesIn } from './partition-folders.js';
export { tableFormatAround, tableFormatOf } from './table-formats.js';
export { refuseUrl } from './urls.js';
