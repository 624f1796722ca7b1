export * from './public.js';
/** @internal */
export type { OpenResult } from './session/sql.js';
export { type Piece, type Script, splitStatements } from './syntax/splitter.js';
export { formOf } from './session/rows.js';
