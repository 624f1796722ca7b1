import { unify } from '../typing/coercion.js';
import { checkCount, type Definitions, scalar } from './definition.js';

export const CONDITIONALS: Definitions = {
  coalesce: scalar((args, call) => {
    checkCount(args, call, 1, Infinity);
    const values = unify(args, 'The arguments of coalesce()');
    return { type: values[0]!.type, sql: `coalesce(${values.map(({ sql }) => sql).join(', ')})` };
  }),
};
