// Functions that make arrays, reshape them and put them in order.
import { invalid, unsupported } from '../../sql-error.js';
import { cast } from '../../typing/casts.js';
import { implicitCast, orderable, unify } from '../../typing/coercion.js';
import { type Expr, typed } from '../../typing/expr.js';
import { innerTypes, isFloating, NULL, showType, STRING } from '../../typing/sql-type.js';
import { checkCount, type Definitions, scalar } from '../definition.js';
import {
  type ArrayExpr,
  arrayOf,
  asArray,
  flagOf,
  hasNull,
  listOf,
  listTransform,
  onArray,
  tightestType,
  typedBindOnce,
  withoutNulls,
} from './operands.js';
import { structOf } from './structs.js';

function sorted(array: ArrayExpr, direction: 'ASC' | 'DESC', nulls: 'FIRST' | 'LAST'): Expr {
  const { element } = array.type;
  if (innerTypes(element).length === 0 && !isFloating(element)) {
    return typed(array.type, `list_sort(${array.sql}, '${direction}', 'NULLS ${nulls}')`);
  }
  // Sort keys are sorted instead of the elements, which are then fetched by position. That also keeps the sign
  // of a zero.
  const isGreater = (direction === 'ASC') === (nulls === 'FIRST') ? 'IS NOT NULL' : 'IS NULL';
  return typedBindOnce(array.type, [array], (list) => {
    const keys = listTransform(
      list,
      (sql, at) => `row(${sql} ${isGreater}, ${orderable({ type: element, sql }).sql}, ${at})`,
    );
    return listTransform(
      `list_sort(${keys}, '${direction}')`,
      (key) => `list_extract(${list}, struct_extract_at(${key}, 3))`,
    );
  });
}

function extreme(array: ArrayExpr, direction: 'ASC' | 'DESC'): Expr {
  const { element } = array.type;
  return innerTypes(element).length > 0
    ? typed(element, `${sorted(array, direction, 'LAST').sql}[1]`)
    : typed(element, `list_${direction === 'ASC' ? 'min' : 'max'}(${array.sql})`);
}

/** SQL for the positions from 1 to the length of the longest list. It is null if any list is. */
export function positionsOf(lists: readonly string[]): string {
  const present = lists.map((list) => `${list} IS NOT NULL`).join(' AND ');
  return `(CASE WHEN ${present} THEN generate_series(1, greatest(${lists.map((list) => `len(${list})`).join(', ')})) END)`;
}

export const ARRAYS: Definitions = {
  array: scalar((args) => {
    const elements = unify(args, 'The elements of an array');
    return listOf(elements[0]?.type ?? NULL, elements);
  }),
  'array_append array_prepend': onArray(['any'], (array, [value], { name }) => {
    const element = tightestType(array.type.element, value!.type, `The elements and the value in ${name}()`);
    const parts = [cast(array, arrayOf(element)).sql, listOf(element, [cast(value!, element)]).sql];
    return typed(arrayOf(element), (name === 'array_append' ? parts : parts.reverse()).join(' || '));
  }),
  array_compact: onArray([], ({ type, sql }) => typed(type, withoutNulls(sql))),
  flatten: onArray([], (array) => {
    const { element } = array.type;
    if (element.kind !== 'array') invalid(`flatten() takes an array of arrays, not ${showType(array.type)}.`);
    return typedBindOnce(
      element,
      [array],
      (list) => `CASE WHEN NOT ${hasNull(list)} THEN flatten(${list}) END`,
    );
  }),
  arrays_zip: scalar((args, call) => {
    if (args.length === 0) unsupported('arrays_zip() without arguments');
    const types = args.map((arg) => asArray(arg, call).type.element);
    const names = args.map((_, i) => call.names[i] ?? String(i));
    const row = (values: readonly string[]): Expr =>
      structOf(
        names,
        types.map((type, i) => ({ type, sql: values[i]! })),
      );
    return typedBindOnce(arrayOf(row(names).type), args, (...lists) =>
      listTransform(positionsOf(lists), (at) => row(lists.map((list) => `list_extract(${list}, ${at})`)).sql),
    );
  }),
  array_join: onArray(['any', 'any?'], ({ type, sql }, marks) => {
    const others = marks.map((mark) =>
      ['string', 'null'].includes(mark.type.kind)
        ? cast(mark, STRING)
        : invalid(`array_join() joins with text, not ${showType(mark.type)}.`),
    );
    const texts = typed(
      arrayOf(STRING),
      listTransform(
        sql,
        (each) => implicitCast({ type: type.element, sql: each }, STRING, 'An element in array_join()').sql,
      ),
    );
    return typedBindOnce(STRING, [texts, ...others], (list, separator, filler?: string) => {
      const parts = filler
        ? listTransform(list, (each) => `coalesce(${each}, ${filler})`)
        : withoutNulls(list);
      // DuckDB's own join takes only a constant separator.
      const pieces = listTransform(
        parts,
        (each, at) => `CASE WHEN ${at} = 1 THEN ${each} ELSE ${separator} || ${each} END`,
      );
      const present = [list, separator, filler].flatMap((each) => (each ? `${each} IS NOT NULL` : []));
      return `CASE WHEN ${present.join(' AND ')} THEN coalesce(list_aggregate(${pieces}, 'string_agg', ''), '') END`;
    });
  }),
  sort_array: onArray(['any?'], (array, [ascending], call) =>
    !ascending || flagOf(ascending, call) ? sorted(array, 'ASC', 'FIRST') : sorted(array, 'DESC', 'LAST'),
  ),
  array_sort: {
    kind: 'higher-order',
    build(args, call) {
      checkCount(args, call, 1, 2);
      const array = args[0]!;
      if (args.length > 1 || 'bind' in array) {
        unsupported(
          'A comparator in array_sort()',
          undefined,
          'Use sort_array() on structs whose first field is the key.',
        );
      }
      return sorted(asArray(array, call), 'ASC', 'LAST');
    },
  },
  array_min: onArray([], (array) => extreme(array, 'ASC')),
  array_max: onArray([], (array) => extreme(array, 'DESC')),
};
