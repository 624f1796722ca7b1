import { invalid } from '../../sql-error.js';
import { isTime } from '../../typing/cast-rules.js';
import { cast } from '../../typing/casts.js';
import { implicitCast, unify } from '../../typing/coercion.js';
import { type Expr, typed } from '../../typing/expr.js';
import { DOUBLE, INT, isIntegral, isInterval, isNumeric, showType } from '../../typing/sql-type.js';
import { checkCount, type Definitions, scalar, type Scalar } from '../definition.js';
import type { Operator } from './decimals.js';
import { numberArithmetic } from './numbers.js';
import { timeArithmetic } from './times.js';

export { divide } from './decimals.js';

export function arithmetic(op: Operator, a: Expr, b: Expr, isTry = false): Expr {
  return [a, b].some(({ type }) => isTime(type) || isInterval(type))
    ? timeArithmetic(op, a, b, isTry)
    : numberArithmetic(op, a, b, isTry);
}

function binary(op: Operator, isTry = false): Scalar {
  return scalar((args, call) => {
    checkCount(args, call, 2);
    return arithmetic(op, args[0]!, args[1]!, isTry);
  });
}

function signed(sql: (operand: string) => string): Scalar {
  return scalar((args, call) => {
    checkCount(args, call, 1);
    const { type } = args[0]!;
    const value =
      isNumeric(type) || isInterval(type)
        ? args[0]!
        : implicitCast(args[0]!, DOUBLE, `The operand of ${call.name}()`);
    return typed(value.type, sql(value.sql));
  });
}

function bitwise(count: number, sql: (...operands: string[]) => string): Scalar {
  return scalar((args, call) => {
    checkCount(args, call, count);
    const wrong = args.find(({ type }) => !isIntegral(type) && type.kind !== 'null');
    if (wrong) invalid(`${call.name} takes whole numbers, not ${showType(wrong.type)}.`);
    const operands = unify(args, 'The two sides').map((value) =>
      value.type.kind === 'null' ? cast(value, INT) : value,
    );
    return typed(operands[0]!.type, sql(...operands.map((value) => value.sql)));
  });
}

export const ARITHMETIC: Definitions = {
  '+': binary('+'),
  '-': binary('-'),
  '*': binary('*'),
  '/': binary('/'),
  '% mod': binary('%'),
  pmod: binary('pmod'),
  div: binary('div'),
  try_add: binary('+', true),
  try_subtract: binary('-', true),
  try_multiply: binary('*', true),
  try_divide: binary('/', true),
  positive: signed((x) => x),
  negative: signed((x) => `-(${x})`),
  abs: signed((x) => `abs(${x})`),
  '&': bitwise(2, (a, b) => `${a} & ${b}`),
  '|': bitwise(2, (a, b) => `${a} | ${b}`),
  '^': bitwise(2, (a, b) => `xor(${a}, ${b})`),
  '~': bitwise(1, (x) => `~(${x})`),
};
