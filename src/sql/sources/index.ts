export { fileTable } from './files.js';
export { type RegisteredRows, readRegisteredRows, type RegisterOptions } from './registered.js';
