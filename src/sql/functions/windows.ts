import { invalid, unsupported } from '../sql-error.js';
import { cast } from '../typing/casts.js';
import { commonType, implicitCast } from '../typing/coercion.js';
import { type Expr, isConstant, nullOf, typed } from '../typing/expr.js';
import { DOUBLE, innerTypes, INT, isSameType, type SqlType } from '../typing/sql-type.js';
import { type Aggregation, bindArguments, type Call, checkCount, type Definitions } from './definition.js';

function ranking(type: SqlType): Aggregation {
  return {
    kind: 'window',
    build(args, call) {
      if (args.length > 0 && call.name.endsWith('rank')) unsupported(`An argument for ${call.name}()`);
      checkCount(args, call, 0);
      return typed(type, call.apply(call.name, ''));
    },
  };
}

/** A number of rows or of tiles, which is 1 if it is left out. */
function countOf(argument: Expr | undefined, { name }: Call, least = -Infinity): number {
  if (!argument) return 1;
  const value = argument.type.kind === 'int' ? argument.constant?.value : undefined;
  if (!isConstant(argument)) invalid(`The number in ${name}() must be a constant.`);
  if (value === undefined || value === null) {
    unsupported(`A number in ${name}() that is not a literal of type int`);
  }
  return Number(value) >= least
    ? Number(value)
    : invalid(`The number in ${name}() must be ${least} or more.`);
}

function asDefault(value: Expr, type: SqlType, { name }: Call): Expr {
  const what = `The default of ${name}()`;
  if (innerTypes(type).length === 0) return implicitCast(value, type, what);
  return isSameType(commonType([type, value.type], `${what} and its value`), type)
    ? cast(value, type)
    : unsupported(`${what} with another type than its value`, undefined, 'Use a CAST.');
}

export const WINDOWS: Definitions = {
  'row_number rank dense_rank': ranking(INT),
  'percent_rank cume_dist': ranking(DOUBLE),
  ntile: {
    kind: 'window',
    build(args, call) {
      checkCount(args, call, 0, 1);
      return typed(INT, call.apply('ntile', String(countOf(args[0], call, 1))));
    },
  },
  'lag lead': {
    kind: 'window',
    takesIgnoreNulls: true,
    build(args, call) {
      const [value, offset, fallback] = bindArguments(args, call, ['any', 'int?', 'any?']);
      const { type, sql } = value!;
      const otherwise = fallback ? asDefault(fallback, type, call) : nullOf(type);
      const ahead = countOf(offset, call) * (call.name === 'lag' ? -1 : 1);
      const operands = `${sql}, ${Math.abs(ahead)}, ${otherwise.sql}${call.ignoreNulls && ahead !== 0 ? ' IGNORE NULLS' : ''}`;
      return typed(type, call.apply(ahead < 0 ? 'lag' : 'lead', operands));
    },
  },
  nth_value: {
    kind: 'window',
    takesIgnoreNulls: true,
    takesFrame: true,
    build(args, call) {
      const [value, place] = bindArguments(args, call, ['any', 'int']);
      const operands = `${value!.sql}, ${countOf(place, call, 1)}${call.ignoreNulls ? ' IGNORE NULLS' : ''}`;
      return typed(value!.type, call.apply('nth_value', operands));
    },
  },
};
