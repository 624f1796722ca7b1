// Functions that test the elements of arrays for equality.
import { invalid } from '../../sql-error.js';
import { cast } from '../../typing/casts.js';
import { commonType, comparable } from '../../typing/coercion.js';
import { bindOnce, type Expr, typed } from '../../typing/expr.js';
import { BIGINT, BOOLEAN, isFloating, type SqlType, STRING } from '../../typing/sql-type.js';
import type { Definitions, Scalar } from '../definition.js';
import {
  type ArrayExpr,
  arrayOf,
  asArray,
  hasNull,
  listFilter,
  listTransform,
  onArray,
  tightestType,
  typedBindOnce,
} from './operands.js';

type Search = (list: string, other: string) => string;

/** A function of an array and a value. Without a `result`, it gives an array. */
function forValue(result: SqlType | undefined, search: Search): Scalar {
  return onArray(['any'], (array, [value], { name }) => {
    const types = [array.type.element, value!.type] as const;
    const what = `The elements and the value in ${name}()`;
    const isContains = result === BOOLEAN;
    if (isContains && value!.type.kind === 'null') invalid(`${name}() takes no NULL without a type.`);
    const type = isContains ? commonType(types, what, false) : tightestType(...types, what);
    return typedBindOnce(
      result ?? arrayOf(type),
      [cast(array, arrayOf(type)), comparable(cast(value!, type))],
      (list, sought) =>
        `CASE WHEN ${list} IS NOT NULL AND ${sought} IS NOT NULL THEN ${search(list, sought)} END`,
    );
  });
}

/**
 * Spark's set operations tell -0.0 from 0.0. Floating-point elements are compared as text, which does so too,
 * and is cast back without loss.
 */
function asMembers(array: ArrayExpr): Expr {
  if (!isFloating(array.type.element)) return comparable(array);
  return typed(
    arrayOf(STRING),
    listTransform(array.sql, (each) => `replace(CAST(${each} AS VARCHAR), '-nan', 'nan')`),
  );
}

/** A function of two arrays. Without a `result`, it gives an array. */
function forSets(result: SqlType | undefined, search: Search): Scalar {
  return onArray(['any'], (array, [other], call) => {
    const type = tightestType(array.type, asArray(other!, call).type, `The arrays in ${call.name}()`);
    return typedBindOnce(
      result ?? type,
      [array, other!].map((each) => asMembers(asArray(cast(each, type), call))),
      (a, b) => `CASE WHEN ${a} IS NOT NULL AND ${b} IS NOT NULL THEN ${search(a, b)} END`,
    );
  });
}

/** Unlike list_contains, it finds a null. */
const has = (list: string, element: string): string => `(list_position(${list}, ${element}) IS NOT NULL)`;

/** DuckDB's list_distinct drops nulls, and keeps no order. */
const distinct = (sql: string): string =>
  bindOnce([sql], (list) => listFilter(list, (each, at) => `list_position(${list}, ${each}) = ${at}`));

export const ARRAY_CONTAINS = forValue(
  BOOLEAN,
  (list, sought) => `(list_contains(${list}, ${sought}) OR CASE WHEN NOT ${hasNull(list)} THEN false END)`,
);

export const SEARCHES: Definitions = {
  array_contains: ARRAY_CONTAINS,
  array_position: forValue(BIGINT, (list, sought) => `coalesce(list_position(${list}, ${sought}), 0)`),
  array_remove: forValue(undefined, (list, sought) =>
    listFilter(list, (each) => `${each} IS DISTINCT FROM ${sought}`),
  ),
  array_distinct: onArray([], (array) => typed(array.type, distinct(asMembers(array).sql))),
  array_union: forSets(undefined, (a, b) => distinct(`list_concat(${a}, ${b})`)),
  array_intersect: forSets(undefined, (a, b) => distinct(listFilter(a, (each) => has(b, each)))),
  array_except: forSets(undefined, (a, b) => distinct(listFilter(a, (each) => `NOT ${has(b, each)}`))),
  arrays_overlap: forSets(
    BOOLEAN,
    (a, b) => `CASE WHEN len(${listFilter(a, (each) => `list_contains(${b}, ${each})`)}) > 0 THEN true
      WHEN len(${a}) = 0 OR len(${b}) = 0 OR NOT (${hasNull(a)} OR ${hasNull(b)}) THEN false END`,
  ),
};
