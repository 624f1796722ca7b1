import { invalid } from '../sql-error.js';
import { BIGINT } from '../typing/sql-type.js';
import { checkCount, type Definitions } from './definition.js';

export const AGGREGATES: Definitions = {
  count: {
    kind: 'aggregate',
    build(args, call) {
      checkCount(args, call, 1, Infinity);
      const operands = args.map(({ sql }) => sql);
      if (operands.length === 1) return { type: BIGINT, sql: call.apply('count', operands.join()) };
      const allPresent = operands.map((sql) => `${sql} IS NOT NULL`).join(' AND ');
      return { type: BIGINT, sql: call.apply('count', `row(${operands.join(', ')})`, allPresent) };
    },
  },
  // These need the keys of the groups, so analysis builds them.
  'grouping grouping_id': {
    kind: 'aggregate',
    build: (_, { name }) => invalid(`${name}() cannot have an OVER clause.`),
  },
};
