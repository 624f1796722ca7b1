export * from './public.js';
export type { OpenResult } from './session/supervisor.js';
export { type Piece, type Script, splitStatements } from './syntax/splitter.js';
export { formOf } from './session/rows.js';
