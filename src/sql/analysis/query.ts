import type { Projection } from '../planning/plan.js';
import { invalid, unsupported, withSpan } from '../sql-error.js';
import type { Node, Ordering, Query, SetOperation } from '../syntax/tree.js';
import { cast } from '../typing/casts.js';
import { commonType, comparable, withFieldNamesOf } from '../typing/coercion.js';
import { freshColumn } from '../typing/expr.js';
import { BITS } from '../typing/number-casts.js';
import { commonSpelling } from '../typing/spelled-values.js';
import { isIntegral } from '../typing/sql-type.js';
import type { AnalyzedRelation, Context } from './context.js';
import { analyzeRelation, ONE_ROW } from './relations.js';
import { Resolver } from './resolver.js';
import { analyzeSelect, sortRows } from './select.js';

export function analyzeQuery(outer: Context, query: Query): AnalyzedRelation {
  // A common table is analysed again at each use, so that each use has its own columns and its own pushed filters.
  const context = query.with.reduce((before, { name, columns, query: body }, i) => {
    if (query.with.slice(0, i).some((each) => each.name.toLowerCase() === name.toLowerCase())) {
      invalid(`WITH defines "${name}" twice.`, body);
    }
    const redefined = body.with.find((each) => before.commonTables.has(each.name.toLowerCase()));
    if (redefined) {
      invalid(`"${redefined.name}" is ambiguous, as an outer WITH defines it too.`, redefined.query);
    }
    const commonTables = new Map(before.commonTables).set(name.toLowerCase(), {
      query: body,
      columns,
      context: before,
    });
    return { ...before, commonTables };
  }, outer);
  const rows = analyzeBody(context, query.body, query.orderBy);
  const [limit, offset] = [query.limit, query.offset].map((node) => node && evaluateRowCount(context, node));
  if (limit === undefined && offset === undefined) return rows;
  return { ...rows, plan: { kind: 'limit', input: rows.plan, limit, offset: offset ?? 0 } };
}

function analyzeBody(
  context: Context,
  body: Query['body'],
  orderBy: readonly Ordering[] = [],
): AnalyzedRelation {
  switch (body.kind) {
    case 'select':
      return analyzeSelect(context, body, orderBy);
    case 'query':
      return sortRows(context, analyzeQuery(context, body), orderBy);
    case 'values':
      return sortRows(context, analyzeRelation(context, body), orderBy);
    case 'set-operation':
      return sortRows(context, analyzeSetOperation(context, body), orderBy);
  }
}

function analyzeSetOperation(context: Context, node: SetOperation): AnalyzedRelation {
  const { operator, all } = node;
  const [left, right] = [node.left, node.right].map((side) => analyzeBody(context, side)) as [
    AnalyzedRelation,
    AnalyzedRelation,
  ];
  return withSpan(node.right, () => {
    const [width, other] = [left.attributes.length, right.attributes.length];
    if (width !== other) invalid(`The sides of ${operator} have ${width} and ${other} columns.`);
    const attributes = left.attributes.map(({ name, qualifier, column }, i) => {
      const type = commonType(
        [column.type, withFieldNamesOf(column.type, right.attributes[i]!.column.type)],
        `The sides of ${operator} in column ${i + 1}`,
      );
      const result = { ...freshColumn(type), ...commonSpelling(column, right.attributes[i]!.column) };
      if (operator !== 'UNION' || !all) comparable(result);
      return { name, qualifier, column: result };
    });
    const columns = attributes.map(({ column }) => column);
    const inputs = [left, right].map(({ plan, attributes: own }): Projection => ({
      plan,
      values: own.map(({ column }, i) => cast(column, columns[i]!.type)),
    }));
    return {
      plan: { kind: 'set-operation', operator: all ? `${operator} ALL` : operator, inputs, columns },
      attributes,
    };
  });
}

const FOLDS = new Map<string, (a: bigint, b: bigint) => bigint>([
  ['+', (a, b) => a + b],
  ['-', (a, b) => a - b],
  ['*', (a, b) => a * b],
]);

/** Evaluates an integer expression that is made of literals and parameters. `isCast` says that Spark casts other types. */
export function evaluateInteger(context: Context, node: Node, isCast = false): bigint {
  if (node.kind === 'call' && FOLDS.has(node.name) && node.args.length === 2) {
    const result = node.args
      .map((arg) => evaluateInteger(context, arg, isCast))
      .reduce(FOLDS.get(node.name)!);
    const { type } = new Resolver(context, ONE_ROW, { clause: 'here' }).resolve(node);
    return BigInt.asIntN(BITS[type.kind]!, result);
  }
  const { type, constant } = new Resolver(context, ONE_ROW, { clause: 'here' }).resolve(node);
  if (!constant) unsupported('An expression here', node, 'Give a number or a parameter.');
  if (isIntegral(type) && constant.value !== null) return BigInt(constant.value as number | bigint);
  return isCast && constant.value !== null
    ? unsupported('Another type than a whole number here', node)
    : invalid('This must be a whole number.', node);
}

export function evaluateRowCount(context: Context, node: Node): number {
  const count = evaluateInteger(context, node);
  return count >= 0n && count < 2n ** 31n
    ? Number(count)
    : invalid('This must be from 0 to 2147483647.', node);
}
