import { invalid, unsupported } from '../../sql-error.js';
import { intervalParts } from '../../syntax/intervals.js';
import { implicitCast } from '../../typing/coercion.js';
import type { Expr } from '../../typing/expr.js';
import { intervalLiteral } from '../../typing/literals.js';
import { TIMESTAMP } from '../../typing/sql-type.js';
import { type Call, checkCount, type Definitions, scalar } from '../definition.js';

const MAX_WINDOWS_PER_ROW = 10_000n;

/** The arguments of `window()`. The lengths are in microseconds. */
export interface TimeWindow {
  readonly time: Expr;
  readonly duration: bigint;
  readonly slide: bigint;
  readonly offset: bigint;
}

export function timeWindowOf(args: readonly Expr[], call: Call): TimeWindow {
  checkCount(args, call, 2, 4);
  if (args[0]!.type.kind === 'struct') {
    unsupported('A window() of a window', undefined, 'Give it the start of that window.');
  }
  const time = implicitCast(args[0]!, TIMESTAMP, 'Argument 1 of window()');
  const [duration = 0n, slide = duration, offset = 0n] = args.slice(1).map(microsOf);
  if (duration <= 0n || slide <= 0n) invalid('The duration and the slide of window() must be positive.');
  if (slide > duration) invalid('The slide of window() cannot be longer than its duration.');
  if (offset >= slide || -offset >= slide) invalid('The offset of window() must be shorter than its slide.');
  if (duration > slide * MAX_WINDOWS_PER_ROW) {
    unsupported(`A window() that puts a row in more than ${MAX_WINDOWS_PER_ROW} windows`);
  }
  return { time, duration, slide, offset };
}

/** A length of time is text such as '10 minutes', or a number of microseconds. */
function microsOf({ type, constant }: Expr): bigint {
  const value = constant?.value;
  if (
    (type.kind === 'int' || type.kind === 'bigint') &&
    (typeof value === 'number' || typeof value === 'bigint')
  ) {
    return BigInt(value);
  }
  const parts = type.kind === 'string' && typeof value === 'string' ? intervalParts(value) : undefined;
  const length = intervalLiteral(
    parts ?? invalid("A length in window() must be a literal such as '10 minutes'."),
  );
  if (length.type.kind === 'months') {
    invalid('window() takes no months or years, as their lengths vary. Use date_trunc().');
  }
  return length.constant!.value as bigint;
}

export const TIME_WINDOWS: Definitions = {
  // It changes the rows of a SELECT, so analysis builds it. Only a call in another clause gets here.
  window: scalar(() =>
    unsupported(
      'window() in this place',
      undefined,
      'Call it in SELECT or GROUP BY, and use the column `window` here.',
    ),
  ),
};
