// Which types can be cast to which.
import {
  innerTypes,
  isFloating,
  isIntegral,
  isInterval,
  isNumeric,
  isSameType,
  type SqlType,
} from './sql-type.js';

/**
 * `plain` is Spark's CAST, which gives null for bad text. `try` is TRY_CAST. `implicit` is a cast that nobody wrote: it
 * is as `plain`, but a number too large for a decimal is an error. `store` is what INSERT does: it allows fewer pairs
 * of types, and what does not fit is an error.
 */
export type CastMode = 'implicit' | 'plain' | 'try' | 'store';

export const isTime = ({ kind }: SqlType): boolean => kind === 'date' || kind === 'timestamp';
export const isAtomic = (type: SqlType): boolean => innerTypes(type).length === 0;

export function canCast(from: SqlType, to: SqlType, mode: CastMode, isConstant: boolean): boolean {
  if (from.kind === 'null' || isSameType(from, to)) return true;
  if (to.kind === 'string') return mode !== 'store' || isAtomic(from);
  if (!isAtomic(from) || !isAtomic(to)) {
    const [ours, theirs] = [innerTypes(from), innerTypes(to)];
    if (from.kind !== to.kind || ours.length !== theirs.length) return false;
    if (from.kind === 'map' && mode !== 'store' && mayGiveNull(ours[0]!, theirs[0]!)) return false;
    return ours.every((type, i) => canCast(type, theirs[i]!, mode, isConstant));
  }
  const both = (test: (type: SqlType) => boolean): boolean => test(from) && test(to);
  const either = (test: (type: SqlType) => boolean): boolean => test(from) || test(to);
  if (both(isNumeric) || both(isTime)) return true;
  if (both(isInterval)) return !either(({ kind }) => kind === 'months');
  if (mode === 'store') return from.kind === 'string' && isConstant && (isTime(to) || to.kind === 'decimal');
  if (from.kind === 'string') return to.kind !== 'null';
  if (either(isInterval)) return either(isNumeric) && !either(isFloating);
  if (either(isNumeric) && either(({ kind }) => kind === 'boolean' || kind === 'timestamp')) return true;
  if (mode === 'try') return false;
  if (from.kind === 'boolean') return to.kind === 'timestamp';
  if (isTime(from)) return to.kind === 'boolean' || isNumeric(to);
  return isIntegral(from) && to.kind === 'binary';
}

function mayGiveNull(from: SqlType, to: SqlType): boolean {
  if (from.kind === to.kind || to.kind === 'string') return false;
  return from.kind === 'string' ? to.kind !== 'binary' : from.kind === 'date' && to.kind !== 'timestamp';
}
