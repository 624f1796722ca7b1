import { unsupported } from '../sql-error.js';
import { typed } from '../typing/expr.js';
import { DOUBLE, type SqlType, STRING } from '../typing/sql-type.js';
import type { Definitions, Scalar } from './definition.js';

function nondeterministic(type: SqlType, sql: string): Scalar {
  return {
    kind: 'scalar',
    isRandom: true,
    // A seed is refused, because the values that it gives in Spark depend on how the rows are partitioned.
    build: (args, { name }) => (args.length > 0 ? unsupported(`A seed for ${name}()`) : typed(type, sql)),
  };
}

export const RANDOM: Definitions = {
  'rand random': nondeterministic(DOUBLE, 'random()'),
  uuid: nondeterministic(STRING, 'uuid()'),
};
