import {
  condition,
  orderable,
  unifyForComparison,
  unifyForEquality,
  unifyForIn,
} from '../typing/coercion.js';
import type { Comparison, Expr } from '../typing/expr.js';
import { BOOLEAN } from '../typing/sql-type.js';
import { ARITHMETIC } from './arithmetic/index.js';
import { CONVERSIONS } from './conversions.js';
import { checkCount, type Definitions, scalar, type Scalar } from './definition.js';

function comparison(op: Comparison): Scalar {
  return scalar((args, call) => {
    checkCount(args, call, 2);
    const operands = (op === '=' ? unifyForEquality : unifyForComparison)(args[0]!, args[1]!);
    // Spark turns `test = false` into NOT.
    const isFalse = ({ constant }: Expr): boolean => constant?.value === false;
    const test = op === '=' && operands.some(isFalse) ? operands.find(({ negate }) => negate) : undefined;
    if (test) return negation(test);
    const [a, b] = op === '=' ? operands : (operands.map(orderable) as [Expr, Expr]);
    return { type: BOOLEAN, sql: `(${a.sql} ${op} ${b.sql})`, predicate: { op, operands } };
  });
}

function junction(op: 'and' | 'or', operands: readonly Expr[]): Expr {
  return {
    type: BOOLEAN,
    sql: `(${operands.map(({ sql }) => sql).join(` ${op} `)})`,
    predicate: { op, operands },
    negate: operands.some(({ negate }) => negate)
      ? () => junction(op === 'and' ? 'or' : 'and', operands.map(negation))
      : undefined,
  };
}

function negation({ sql, negate }: Expr): Expr {
  return negate?.() ?? { type: BOOLEAN, sql: `(NOT ${sql})` };
}

function nullTest(op: 'isnull' | 'isnotnull', sql: string): Scalar {
  return scalar((operands, call) => {
    checkCount(operands, call, 1);
    return { type: BOOLEAN, sql: `(${operands[0]!.sql} ${sql})`, predicate: { op, operands } };
  });
}

export const OPERATORS: Definitions = {
  ...ARITHMETIC,
  ...CONVERSIONS,
  '=': comparison('='),
  '<': comparison('<'),
  '<=': comparison('<='),
  '>': comparison('>'),
  '>=': comparison('>='),
  '<=> equal_null': scalar((args, call) => {
    checkCount(args, call, 2);
    const [a, b] = unifyForEquality(args[0]!, args[1]!);
    return { type: BOOLEAN, sql: `(${a.sql} IS NOT DISTINCT FROM ${b.sql})` };
  }),
  and: scalar((args) => junction('and', args.map(condition))),
  or: scalar((args) => junction('or', args.map(condition))),
  not: scalar((args, call) => {
    checkCount(args, call, 1);
    return negation(condition(args[0]!));
  }),
  in: scalar((args) => {
    const operands = unifyForIn(args);
    const [value, ...items] = operands.map(({ sql }) => sql);
    return { type: BOOLEAN, sql: `(${value!} IN (${items.join(', ')}))`, predicate: { op: 'in', operands } };
  }),
  isnull: nullTest('isnull', 'IS NULL'),
  isnotnull: nullTest('isnotnull', 'IS NOT NULL'),
};
