// The sizes of arrays and maps, and their elements by index or key.
import { cast } from '../../typing/casts.js';
import { typed } from '../../typing/expr.js';
import { subscript } from '../../typing/extract-value.js';
import { BIGINT, INT } from '../../typing/sql-type.js';
import { checkCount, type Definitions, scalar } from '../definition.js';
import { withKey } from './maps.js';
import { asArray, asInt, asMap, errorSql, onArray, typedBindOnce } from './operands.js';

export const ELEMENTS: Definitions = {
  'size cardinality': scalar((args, call) => {
    checkCount(args, call, 1);
    const { type, sql } = args[0]!;
    if (type.kind === 'null') return typed(INT, '-1');
    const size =
      type.kind === 'map' ? `CAST(cardinality(${sql}) AS INTEGER)` : `len(${asArray(args[0]!, call).sql})`;
    return typed(INT, `coalesce(${size}, -1)`);
  }),
  array_size: onArray([], ({ sql }) => typed(INT, `len(${sql})`)),
  get: onArray(['any'], (array, [index], call) =>
    subscript(array, index!.type.kind === 'bigint' ? cast(index!, INT) : asInt(index!, call)),
  ),
  'element_at try_element_at': scalar((args, call) => {
    checkCount(args, call, 2);
    const [source, index] = [args[0]!, args[1]!];
    if (source.type.kind === 'map') return subscript(...withKey(asMap(source, call), index, call));
    const array = asArray(source, call);
    const zero = errorSql(`${call.name}() counts from 1, or back from -1, and has no element 0.`);
    return typedBindOnce(
      array.type.element,
      [array, asInt(index, call)],
      (list, at) =>
        `CASE WHEN ${at} = 0 AND ${list} IS NOT NULL THEN ${zero} ELSE list_extract(${list}, ${at}) END`,
    );
  }),
  slice: onArray(['int', 'int'], (array, bounds) =>
    typedBindOnce(
      array.type,
      [array, ...bounds.map(({ sql }) => typed(BIGINT, sql))],
      (list, start, length) => {
        const first = `(CASE WHEN ${start} > 0 THEN ${start} ELSE len(${list}) + ${start} + 1 END)`;
        return `CASE WHEN ${list} IS NULL OR ${start} IS NULL OR ${length} IS NULL THEN NULL
        WHEN ${start} = 0 THEN ${errorSql('slice() counts from 1, or back from -1, and cannot start at 0.')}
        WHEN ${length} < 0 THEN ${errorSql('The length in slice() cannot be negative.')}
        WHEN ${first} < 1 OR ${length} = 0 THEN [] ELSE list_slice(${list}, ${first}, ${first} + ${length} - 1) END`;
      },
    ),
  ),
};
