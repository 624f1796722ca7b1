// Spark computes on decimals exactly, and then rounds half up to the type of the result.
// DuckDB does the work where the exact result has 38 digits at most.
import {
  type BigDecimal,
  fitToType,
  powerOfTen,
  rescale,
  roundedQuotient,
  tooLarge,
} from '../../typing/big-decimal.js';
import { cast } from '../../typing/casts.js';
import { asDecimal } from '../../typing/coercion.js';
import { type Expr, typed } from '../../typing/expr.js';
import { BIGINT, decimal, type DecimalType, MAX_PRECISION } from '../../typing/sql-type.js';
import { callUdf } from '../../typing/udf.js';

export type Operator = '+' | '-' | '*' | '/' | '%' | 'pmod' | 'div';

// When a result is too wide, Spark gives up fraction digits to keep the whole part, but leaves at least this many.
const MIN_SCALE = 6;

const wholeDigits = ({ precision, scale }: DecimalType): number => precision - scale;

function exactType(op: Operator, a: DecimalType, b: DecimalType): DecimalType {
  const scale = Math.max(a.scale, b.scale);
  switch (op) {
    case '+':
    case '-':
      return decimal(Math.max(wholeDigits(a), wholeDigits(b)) + scale + 1, scale);
    case '*':
      return decimal(a.precision + b.precision + 1, a.scale + b.scale);
    case '/': {
      const fraction = Math.max(MIN_SCALE, a.scale + b.precision + 1);
      return decimal(wholeDigits(a) + b.scale + fraction, fraction);
    }
    case '%':
    case 'pmod':
      return decimal(Math.min(wholeDigits(a), wholeDigits(b)) + scale, scale);
    case 'div':
      return decimal(MAX_PRECISION, 0);
  }
}

function bounded(type: DecimalType): DecimalType {
  if (type.precision <= MAX_PRECISION) return type;
  return decimal(MAX_PRECISION, Math.max(MAX_PRECISION - wholeDigits(type), Math.min(type.scale, MIN_SCALE)));
}

/** Returns `undefined` for a division by zero. A quotient is rounded to `quotientScale`. */
function compute(op: Operator, a: BigDecimal, b: BigDecimal, quotientScale: number): BigDecimal | undefined {
  if (op === '*') return { digits: a.digits * b.digits, scale: a.scale + b.scale };
  const scale = Math.max(a.scale, b.scale);
  const [x, y] = [rescale(a, scale), rescale(b, scale)];
  if (op === '+' || op === '-') return { digits: op === '+' ? x + y : x - y, scale };
  if (y === 0n) return undefined;
  if (op === '/') return { digits: roundedQuotient(x * powerOfTen(quotientScale), y), scale: quotientScale };
  if (op === 'div') return { digits: x / y, scale: 0 };
  return { digits: op === 'pmod' && x % y < 0n ? ((x % y) + y) % y : x % y, scale };
}

/** The operands are decimals or whole numbers. A result that is too large is null with `isTry`, and else an error. */
export function decimalArithmetic(
  op: Operator,
  a: Expr,
  b: Expr,
  isTry = false,
  resultType?: DecimalType,
): Expr {
  const [left, right] = [asDecimal(a.type), asDecimal(b.type)];
  const exact = exactType(op, left, right);
  const type = resultType ?? bounded(exact);
  if (type === exact && (op === '+' || op === '-' || op === '*')) {
    const widened = ({ sql }: Expr, scale: number): string => typed(decimal(type.precision, scale), sql).sql;
    return typed(type, `${widened(a, left.scale)} ${op} ${widened(b, right.scale)}`);
  }
  const run = (x: bigint, y: bigint): bigint | undefined => {
    const value = compute(
      op,
      { digits: x, scale: left.scale },
      { digits: y, scale: right.scale },
      type.scale,
    );
    return value && (fitToType(value, type) ?? (isTry ? undefined : tooLarge(type)));
  };
  const result = callUdf(`${isTry ? 'try ' : ''}${op}`, [cast(a, left), cast(b, right)], type, run);
  return op === 'div' ? typed(BIGINT, result.sql) : result;
}

/** `a / b` for decimals or whole numbers, rounded once. Null if `b` is zero. */
export function divide(a: Expr, b: Expr, resultType?: DecimalType): Expr {
  return decimalArithmetic('/', a, b, false, resultType);
}
