import {
  condition,
  orderable,
  unifyForComparison,
  unifyForEquality,
  unifyForIn,
} from '../typing/coercion.js';
import type { Comparison, Expr } from '../typing/expr.js';
import { spelledAlike, storedOrder } from '../typing/spelled-values.js';
import { BOOLEAN, isIntegral } from '../typing/sql-type.js';
import { ARITHMETIC } from './arithmetic/index.js';
import { CONVERSIONS } from './conversions.js';
import { checkCount, type Definitions, scalar, type Scalar } from './definition.js';

function comparison(op: Comparison): Scalar {
  return scalar((args, call) => {
    checkCount(args, call, 2);
    if (op === '=') return equality(args[0]!, args[1]!);
    const unified = unifyForComparison(args[0]!, args[1]!);
    const [a, b] = unified.map(orderable) as [Expr, Expr];
    const order = storedOrder(a, b);
    return {
      type: BOOLEAN,
      sql: order ? `(${order.sql} ${op} 0)` : `(${a.sql} ${op} ${b.sql})`,
      predicate: { op, operands: order ? spelledAlike(unified) : unified },
    };
  });
}

function equality(...sides: [Expr, Expr]): Expr {
  // Spark turns `test = true` and `test = 1` into the test itself, and their opposites into NOT.
  const test = sides.find(({ negate }) => negate);
  const other = sides.find((side) => side !== test);
  const value =
    other &&
    (other.type.kind === 'boolean' || isIntegral(other.type)) &&
    Number(other.constant?.value ?? NaN);
  if (test && (value === 0 || value === 1)) return value === 1 ? test : negation(test);
  const operands = spelledAlike(unifyForEquality(...sides));
  return {
    type: BOOLEAN,
    sql: `(${operands[0].sql} = ${operands[1].sql})`,
    predicate: { op: '=', operands },
  };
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
    const [a, b] = spelledAlike(unifyForEquality(args[0]!, args[1]!));
    return { type: BOOLEAN, sql: `(${a.sql} IS NOT DISTINCT FROM ${b.sql})` };
  }),
  and: scalar((args) => junction('and', args.map(condition))),
  or: scalar((args) => junction('or', args.map(condition))),
  not: scalar((args, call) => {
    checkCount(args, call, 1);
    return negation(condition(args[0]!));
  }),
  in: scalar((args, call) => {
    checkCount(args, call, 2, Infinity);
    const operands = spelledAlike(unifyForIn(args));
    // Spark turns a list of one into `=`.
    if (operands.length === 2 && operands[0]!.negate) return equality(operands[0]!, operands[1]!);
    const [value, ...items] = operands.map(({ sql }) => sql);
    return { type: BOOLEAN, sql: `(${value!} IN (${items.join(', ')}))`, predicate: { op: 'in', operands } };
  }),
  isnull: nullTest('isnull', 'IS NULL'),
  isnotnull: nullTest('isnotnull', 'IS NOT NULL'),
};
