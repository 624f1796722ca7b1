import { unify } from '../../typing/coercion.js';
import { reusing, typed } from '../../typing/expr.js';
import { BOOLEAN, NULL } from '../../typing/sql-type.js';
import { type Definitions, scalar } from '../definition.js';
import { hasNull, listOf, onArray, withSought } from './operands.js';

export const ARRAYS: Definitions = {
  array: scalar((args) => {
    const elements = unify(args, 'The elements of an array');
    return listOf(elements[0]?.type ?? NULL, elements);
  }),
  array_contains: onArray(['any'], (array, [value], call) =>
    typed(
      BOOLEAN,
      reusing(
        withSought(array, value!, call).map(({ sql }) => sql),
        (list, sought) =>
          `(list_contains(${list}, ${sought}) OR CASE WHEN NOT ${hasNull(list)} THEN false END)`,
      ),
    ),
  ),
};
