import { invalid } from '../../sql-error.js';
import { cast } from '../../typing/casts.js';
import { implicitCast } from '../../typing/coercion.js';
import { type Expr, typed } from '../../typing/expr.js';
import { literal } from '../../typing/literals.js';
import { BIGINT, DATE, isNumeric, STRING, TIMESTAMP } from '../../typing/sql-type.js';
import { callUdf } from '../../typing/udf.js';
import { bindArguments, type Call, type Definitions, scalar } from '../definition.js';
import { legacyMightRead } from './legacy-reader.js';
import { readTime } from './pattern-reader.js';
import { stepsOf } from './pattern-steps.js';
import { cachedByPattern, DEFAULT_PATTERN } from './patterns.js';
import { SECOND } from './units.js';

const cachedSteps = cachedByPattern(stepsOf);

function parse(text: string, pattern: string): bigint | undefined {
  const steps = cachedSteps(pattern);
  const time = readTime(text, steps);
  if (time === undefined && legacyMightRead(text, steps)) {
    invalid(
      `${JSON.stringify(text.slice(0, 60))} nearly fits the pattern ${JSON.stringify(pattern)}, which in Spark is an error rather than null. ` +
        'The pattern must cover the whole text, and MM or dd needs two digits, where M or d takes one or two.',
    );
  }
  return time;
}

const isTime = ({ type }: Expr): boolean => type.kind === 'date' || type.kind === 'timestamp';
const asText = (value: Expr, { name }: Call): Expr => implicitCast(value, STRING, `Argument 1 of ${name}()`);

/** A date or a timestamp needs no parsing, whatever the pattern. */
function withPattern(value: Expr, pattern: Expr, call: Call): Expr {
  if (isTime(value)) return cast(value, TIMESTAMP);
  // A bad pattern is refused before any row is read.
  if (typeof pattern.constant?.value === 'string') cachedSteps(pattern.constant.value);
  return callUdf('to_timestamp', [asText(value, call), pattern], TIMESTAMP, parse);
}

function unixTimestamp(args: readonly Expr[], call: Call): Expr {
  const [value, pattern = literal(STRING, DEFAULT_PATTERN)] = bindArguments(args, call, ['any', 'string?']);
  return typed(BIGINT, `epoch_us(${withPattern(value!, pattern, call).sql}) // ${SECOND}`);
}

export const PARSING: Definitions = {
  to_date: scalar((args, call) => {
    const [value, pattern] = bindArguments(args, call, ['any', 'string?']) as [Expr, Expr?];
    if (pattern) return cast(withPattern(value, pattern, call), DATE);
    return cast(isTime(value) ? value : asText(value, call), DATE);
  }),
  'to_timestamp try_to_timestamp': scalar((args, call) => {
    const [value, pattern] = bindArguments(args, call, ['any', 'string?']) as [Expr, Expr?];
    if (pattern && isNumeric(value.type)) {
      invalid(`${call.name}() takes no pattern for a number. CAST it to a string.`);
    }
    if (pattern) return withPattern(value, pattern, call);
    return cast(isTime(value) || isNumeric(value.type) ? value : asText(value, call), TIMESTAMP);
  }),
  to_unix_timestamp: scalar(unixTimestamp),
  unix_timestamp: scalar((args, call) =>
    args.length === 0 ? literal(BIGINT, BigInt(Math.floor(call.now / 1000))) : unixTimestamp(args, call),
  ),
};
