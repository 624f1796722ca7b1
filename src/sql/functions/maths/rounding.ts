import { invalid, unsupported } from '../../sql-error.js';
import { fitToType, rescale, type Rounding, tooLarge } from '../../typing/big-decimal.js';
import { cast } from '../../typing/casts.js';
import { asDecimal, implicitCast } from '../../typing/coercion.js';
import { bindOnce, type Expr, isConstant, nullOf, typed } from '../../typing/expr.js';
import { javaDigits } from '../../typing/number-text.js';
import {
  BIGINT,
  decimal,
  type DecimalType,
  DOUBLE,
  isIntegral,
  isNumeric,
  MAX_PRECISION,
  STRING,
} from '../../typing/sql-type.js';
import { callUdf } from '../../typing/udf.js';
import { type Call, checkCount, type Definitions, scalar, type Scalar } from '../definition.js';

// No double has a significant digit further than this from the decimal point.
const MAX_PLACES = 400;
// The highest power of ten that is an exact double.
const MAX_QUICK_PLACES = 22;

/** The decimal types to which Spark casts a float or a double where it needs a decimal. */
const DECIMAL_FOR: Partial<Record<string, DecimalType>> = { float: decimal(14, 7), double: decimal(30, 15) };

function placesOf(places: Expr | undefined, { name }: Call): number | null {
  if (!places) return 0;
  if (!isConstant(places)) invalid(`The scale of ${name}() must be a constant.`);
  const value = places.constant?.value;
  if (value === null) return null;
  if (value === undefined || !isIntegral(places.type) || Math.abs(Number(value)) > MAX_PLACES) {
    unsupported(`A scale of ${name}() that is not a literal from -${MAX_PLACES} to ${MAX_PLACES}`);
  }
  return Number(value);
}

function roundDecimal(value: Expr, places: number, rounding: Rounding): Expr {
  const from = asDecimal(value.type);
  const scale = Math.max(0, Math.min(from.scale, places));
  const whole = Math.max(from.precision - from.scale, -places) + 1;
  const type = decimal(Math.min(MAX_PRECISION, whole + scale), scale);
  if (places >= from.scale || (places >= 0 && rounding === 'half-up')) return typed(type, value.sql);
  return callUdf(`${rounding} ${places}`, [cast(value, from)], type, (digits: bigint) => {
    const rounded = { digits: rescale({ digits, scale: from.scale }, places, rounding), scale: places };
    return fitToType(rounded, type) ?? tooLarge(type);
  });
}

/** Spark rounds the digits that it prints, so 1.005 goes up although the double is a little less. */
function roundFloating({ type, sql }: Expr, places: number, rounding: Rounding): Expr {
  const exact = (x: string): string =>
    callUdf(`${rounding} ${places}`, [typed(DOUBLE, x)], STRING, (value: number) =>
      Number.isFinite(value) ? `${rescale(javaDigits(value), places, rounding)}e${-places}` : String(value),
    ).sql;
  if (type.kind === 'float' || places < 0 || places > MAX_QUICK_PLACES) return typed(type, exact(sql));
  // Unless the scaled value is near a half, the error of the multiplication cannot change the result. Adding
  // zero turns -0.0 into 0.0.
  const build = (x: string): string => {
    const scaled = `${x} * 1e${places}`;
    const isClear = `abs(${scaled}) < 1e11 AND abs(${scaled} - round(${scaled})) < 0.4999e0`;
    return `CASE WHEN ${isClear} THEN round(${scaled}) / 1e${places} + 0e0 ELSE CAST(${exact(x)} AS DOUBLE) END`;
  };
  return typed(type, bindOnce([sql], build));
}

function nearest(rounding: Rounding): Scalar {
  return scalar((args, call) => {
    checkCount(args, call, 1, 2);
    const value = isNumeric(args[0]!.type)
      ? args[0]!
      : implicitCast(args[0]!, DOUBLE, `Argument 1 of ${call.name}()`);
    const places = placesOf(args[1], call);
    const { type } = value;
    if (places === null) {
      return nullOf(type.kind === 'decimal' ? roundDecimal(value, 0, rounding).type : type);
    }
    if (type.kind === 'decimal') return roundDecimal(value, places, rounding);
    if (!isIntegral(type)) return roundFloating(value, places, rounding);
    return places >= 0 ? typed(type, value.sql) : cast(roundDecimal(value, places, rounding), type);
  });
}

function ceilOrFloor(rounding: 'ceiling' | 'floor'): Scalar {
  return scalar((args, call) => {
    checkCount(args, call, 1, 2);
    const [value, scale] = args as [Expr, Expr?];
    const { type } = value;
    const what = `Argument 1 of ${call.name}()`;
    if (scale) {
      const places = scale.type.kind === 'int' ? placesOf(scale, call) : null;
      const exact =
        DECIMAL_FOR[type.kind] ?? (isNumeric(type) ? asDecimal(type) : decimal(MAX_PRECISION, 18));
      return roundDecimal(
        implicitCast(value, exact, what),
        places ?? invalid(`The scale of ${call.name}() must be an int.`),
        rounding,
      );
    }
    if (isIntegral(type)) return typed(BIGINT, value.sql);
    if (type.kind !== 'decimal') {
      return cast(typed(DOUBLE, `${rounding}(${implicitCast(value, DOUBLE, what).sql})`), BIGINT);
    }
    const result = type.scale === 0 ? type : decimal(type.precision - type.scale + 1, 0);
    return typed(result, `${rounding}(${value.sql})`);
  });
}

export const ROUNDING: Definitions = {
  round: nearest('half-up'),
  bround: nearest('half-even'),
  'ceil ceiling': ceilOrFloor('ceiling'),
  floor: ceilOrFloor('floor'),
};
