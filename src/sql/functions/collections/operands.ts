// The arguments of functions on arrays and maps, and the SQL that all of them need.
import { invalid } from '../../sql-error.js';
import { cast } from '../../typing/casts.js';
import { commonType, comparable } from '../../typing/coercion.js';
import { type Expr, freshName, stringSql, typed } from '../../typing/expr.js';
import { showType, type SqlType } from '../../typing/sql-type.js';
import { bindArguments, type Call, type Parameter, type Scalar, scalar } from '../definition.js';

export type ArrayExpr = Expr & { readonly type: { readonly kind: 'array' } };
export type MapExpr = Expr & { readonly type: { readonly kind: 'map' } };

export const arrayOf = (element: SqlType): ArrayExpr['type'] => ({ kind: 'array', element });

export const failure = (message: string): string => `error(${stringSql(message)})`;

export function asArray(value: Expr, { name }: Call): ArrayExpr {
  const { type } = value;
  return type.kind === 'array'
    ? { ...value, type }
    : invalid(`${name}() takes an array, not ${showType(type)}.`);
}

export function asMap(value: Expr, { name }: Call): MapExpr {
  const { type } = value;
  return type.kind === 'map' ? { ...value, type } : invalid(`${name}() takes a map, not ${showType(type)}.`);
}

/** A function of an array, and then of these parameters. */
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
    return `${engineName}(${list}, lambda ${parameters.slice(0, Math.max(1, body.length)).join(', ')}: ${body(...parameters)})`;
  };
}

/** For both, a position counts from 1. */
export const mapped = withLambda('list_transform');
export const filtered = withLambda('list_filter');

export const hasNull = (list: string): string => `(len(${filtered(list, (each) => `${each} IS NULL`)}) > 0)`;

/** An array, and a value to look for in it, with one type for the value and the elements. */
export function withSought(array: ArrayExpr, value: Expr, { name }: Call): [Expr, Expr] {
  if (value.type.kind === 'null') invalid(`${name}() takes no NULL without a type.`);
  const type = commonType([array.type.element, value.type], `The elements and the value in ${name}()`, false);
  return [cast(array, arrayOf(type)), comparable(cast(value, type))];
}

export function entriesOf({ type: { key, value }, sql }: MapExpr): ArrayExpr {
  const fields = Object.entries({ key, value }).map(([name, type]) => ({ name, type }));
  return { type: arrayOf({ kind: 'struct', fields }), sql: `map_entries(${sql})` };
}
