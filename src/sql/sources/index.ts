export { fileTable } from './files.js';
export { type Registered, registeredRows, type RegisterOptions } from './registered.js';
