import { typed } from '../typing/expr.js';
import { INT } from '../typing/sql-type.js';
import { checkCount, type Definitions } from './definition.js';

export const WINDOWS: Definitions = {
  'row_number rank dense_rank': {
    kind: 'window',
    build(args, call) {
      checkCount(args, call, 0);
      return typed(INT, call.apply(call.name, ''));
    },
  },
};
