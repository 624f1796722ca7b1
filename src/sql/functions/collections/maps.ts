import { invalid } from '../../sql-error.js';
import { comparable, unify } from '../../typing/coercion.js';
import { typed } from '../../typing/expr.js';
import { NULL } from '../../typing/sql-type.js';
import { type Definitions, scalar } from '../definition.js';
import { listOf } from './operands.js';

export const MAPS: Definitions = {
  map: scalar((args) => {
    if (args.length % 2 !== 0) invalid('map() takes a value for each key.');
    const keys = unify(
      args.filter((_, i) => i % 2 === 0),
      'The keys of a map',
    ).map(comparable);
    const values = unify(
      args.filter((_, i) => i % 2 === 1),
      'The values of a map',
    );
    const [key, value] = [keys[0]?.type ?? NULL, values[0]?.type ?? NULL];
    return typed({ kind: 'map', key, value }, `map(${listOf(key, keys).sql}, ${listOf(value, values).sql})`);
  }),
};
