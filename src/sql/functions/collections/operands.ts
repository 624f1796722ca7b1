// The arguments of functions on arrays and maps, and the SQL that all of them need.
import { invalid, unsupported } from '../../sql-error.js';
import { cast } from '../../typing/casts.js';
import { commonType } from '../../typing/coercion.js';
import { bindOnce, type Expr, freshName, isConstant, stringSql, typed } from '../../typing/expr.js';
import { innerTypes, INT, isIntegral, isSameType, showType, type SqlType } from '../../typing/sql-type.js';
import { bindArguments, type Call, type Parameter, type Scalar, scalar } from '../definition.js';

export type ArrayExpr = Expr & { readonly type: { readonly kind: 'array' } };
export type MapExpr = Expr & { readonly type: { readonly kind: 'map' } };

export const arrayOf = (element: SqlType): ArrayExpr['type'] => ({ kind: 'array', element });

export const errorSql = (message: string): string => `error(${stringSql(message)})`;

/** Spark gives a bare NULL the type that some functions need, and rejects it in others. */
export function refuseBareNull({ type }: Expr, { name }: Call): void {
  if (type.kind === 'null') unsupported(`A NULL without a type in ${name}()`, undefined, 'Use a CAST.');
}

export function asArray(value: Expr, { name }: Call): ArrayExpr {
  const { type } = value;
  refuseBareNull(value, { name });
  return type.kind === 'array'
    ? { ...value, type }
    : invalid(`${name}() takes an array, not ${showType(type)}.`);
}

export function asMap(value: Expr, { name }: Call): MapExpr {
  const { type } = value;
  refuseBareNull(value, { name });
  return type.kind === 'map' ? { ...value, type } : invalid(`${name}() takes a map, not ${showType(type)}.`);
}

/** Defines a function whose first argument is an array, and whose others are `parameters`. */
export function onArray(
  parameters: readonly Parameter[],
  build: (array: ArrayExpr, others: Expr[], call: Call) => Expr,
): Scalar {
  return scalar((args, call) => {
    const [array, ...others] = bindArguments(args, call, ['any', ...parameters]);
    return build(asArray(array!, call), others, call);
  });
}

export function listOf(element: SqlType, values: readonly Expr[]): Expr {
  return typed(arrayOf(element), `[${values.map(({ sql }) => sql).join(', ')}]`);
}

function withLambda(
  engineName: string,
): (list: string, body: (element: string, position: string) => string) => string {
  return (list, body) => {
    const parameters = [freshName('v'), freshName('v')] as const;
    // The lambda declares the position only if `body` takes it.
    const declared = parameters.slice(0, Math.max(1, body.length));
    return `${engineName}(${list}, lambda ${declared.join(', ')}: ${body(...parameters)})`;
  };
}

/** In `listTransform` and `listFilter`, the position that `body` gets counts from 1. */
export const listTransform = withLambda('list_transform');
export const listFilter = withLambda('list_filter');

export const hasNull = (list: string): string =>
  `(len(${listFilter(list, (each) => `${each} IS NULL`)}) > 0)`;

export const withoutNulls = (list: string): string => listFilter(list, (each) => `${each} IS NOT NULL`);

/** A value of this type, from SQL that may use its operands more than once. */
export function typedBindOnce(
  type: SqlType,
  operands: readonly Expr[],
  build: (...operands: string[]) => string,
): Expr {
  return typed(
    type,
    bindOnce(
      operands.map(({ sql }) => sql),
      build,
    ),
  );
}

/** For an int parameter to which Spark casts only tinyint and smallint. */
export function asInt(value: Expr, { name }: Call): Expr {
  refuseBareNull(value, { name });
  return isIntegral(value.type) && value.type.kind !== 'bigint'
    ? cast(value, INT)
    : invalid(`${name}() takes an int, not ${showType(value.type)}. Use a CAST.`);
}

/** Spark computes a constant expression where it needs a value before the query runs, and ringwire does not. */
export function refuseComputed(value: Expr, what: string): void {
  if (!value.constant && isConstant(value)) {
    unsupported(`An expression as ${what}`, undefined, 'Give a literal.');
  }
}

export function flagOf(flag: Expr, { name }: Call): boolean {
  const { type, constant } = flag;
  refuseComputed(flag, `the flag of ${name}()`);
  return type.kind === 'boolean' && typeof constant?.value === 'boolean'
    ? constant.value
    : invalid(`The flag of ${name}() must be true or false.`);
}

/** The common type for functions in which Spark neither promotes to string nor widens a decimal. */
export function tightestType(a: SqlType, b: SqlType, what: string): SqlType {
  const type = commonType([a, b], what, false);
  const keepsDecimals = (from: SqlType, to: SqlType): boolean =>
    from.kind === 'decimal'
      ? isSameType(from, to)
      : innerTypes(from).every((inner, i) => keepsDecimals(inner, innerTypes(to)[i]!));
  return keepsDecimals(a, type) && keepsDecimals(b, type)
    ? type
    : invalid(`${what} have no common type: ${showType(a)} and ${showType(b)}. Use a CAST.`);
}

export function entriesOf({ type: { key, value }, sql }: MapExpr): ArrayExpr {
  const fields = Object.entries({ key, value }).map(([name, type]) => ({ name, type }));
  return { type: arrayOf({ kind: 'struct', fields }), sql: `map_entries(${sql})` };
}
