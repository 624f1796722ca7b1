import { findFunction } from '../functions/index.js';
import { type ComputedColumn, type Plan, sortSql } from '../planning/plan.js';
import { invalid, unsupported, withSpan } from '../sql-error.js';
import type { Bound, NodeOf, Window } from '../syntax/tree.js';
import { cast } from '../typing/casts.js';
import { sortable } from '../typing/coercion.js';
import { type Expr, isConstant, namesIn } from '../typing/expr.js';
import { BIGINT, isIntegral, isInterval, isNumeric, showType } from '../typing/sql-type.js';
import { applyAggregate, ensureColumn } from './aggregation.js';
import type { Resolver } from './resolver.js';

/** The window functions of one SELECT. */
export class Windows {
  readonly items: ComputedColumn[] = [];

  constructor(private readonly named: ReadonlyMap<string, Window>) {}

  readonly window = (call: NodeOf<'call'>, resolver: Resolver): Expr => {
    const { name } = call;
    const definition = findFunction(name);
    if (definition.kind !== 'aggregate' && definition.kind !== 'window') {
      invalid(`${name}() cannot have an OVER clause.`);
    }
    if (call.distinct || call.filter) invalid('A window takes no DISTINCT and no FILTER.');
    const window = this.lookUp(call.over!);
    if (definition.kind === 'window') {
      if (window.orderBy.length === 0) invalid(`The window of ${name}() needs an ORDER BY.`, window);
      if (window.frame && !definition.takesFrame) unsupported(`A frame for ${name}()`, window);
    }
    if ((name === 'median' || name === 'percentile_disc') && (window.frame || window.orderBy.length > 0)) {
      invalid(`The window of ${name}() takes no ORDER BY and no frame.`, window);
    }
    const over = withSpan(window, () => overSql(window, resolver));
    return ensureColumn(this.items, applyAggregate(call, definition, resolver, over));
  };

  /** A window function that uses another's result, through an alias, is computed in a later step. */
  addTo(input: Plan): Plan {
    let plan = input;
    for (const item of this.items) {
      const uses = namesIn(item.sql, 'c');
      const isNeeded = ({ column }: ComputedColumn): boolean => uses.includes(column.sql);
      if (plan !== input && plan.kind === 'window' && !plan.items.some(isNeeded)) {
        plan = { ...plan, items: [...plan.items, item] };
      } else {
        plan = { kind: 'window', input: plan, items: [item] };
      }
    }
    return plan;
  }

  private lookUp(window: Window): Window {
    let found: Window | undefined = window;
    // A named window may be defined as the name of another. The count of steps ends a cycle.
    for (let steps = 0; found?.named !== undefined && steps <= this.named.size; steps++) {
      found = this.named.get(found.named.toLowerCase());
    }
    return found && found.named === undefined
      ? found
      : invalid(`No window is defined as "${window.named!}".`, window);
  }
}

function overSql({ partitionBy, orderBy, frame }: Window, resolver: Resolver): string {
  const keys = orderBy.map((ordering) => ({ ...ordering, ...sortable(resolver.resolve(ordering.value)) }));
  const hasOffset = frame?.unit === 'RANGE' && [frame.from, frame.to].some(({ offset }) => offset);
  if (hasOffset && keys.length !== 1) invalid('A RANGE with an offset needs one key in its ORDER BY.');
  const [key] = keys;
  // A date key is ordered as a number of days if the offsets are integers, and as an instant otherwise.
  const inDays =
    key?.type.kind === 'date' &&
    [frame?.from, frame?.to].every((each) => !each?.offset || isIntegral(resolver.resolve(each.offset).type));
  const boundSql = ({ side, offset }: Bound): string => {
    if (!offset) return side === 'CURRENT ROW' ? side : `UNBOUNDED ${side}`;
    const amount = resolver.resolve(offset);
    if (!isConstant(amount)) invalid('The offset of a frame must be a constant.', offset);
    const { kind } = amount.type;
    if (frame!.unit === 'ROWS' || inDays) {
      return isIntegral(amount.type)
        ? `${cast(amount, BIGINT).sql} ${side}`
        : invalid('The offset must be a whole number.', offset);
    }
    if (isNumeric(key!.type) && isNumeric(amount.type)) return `${cast(amount, key!.type).sql} ${side}`;
    const isTime = key!.type.kind === 'timestamp' || (key!.type.kind === 'date' && kind === 'months');
    if (isTime && isInterval(amount.type)) {
      return `${kind === 'months' ? 'to_months' : 'to_microseconds'}(${amount.sql}) ${side}`;
    }
    return unsupported(`A RANGE of ${showType(amount.type)} over ${showType(key!.type)}`, offset);
  };
  const distance = ({ side, offset }: Bound): number => {
    if (side === 'CURRENT ROW') return 0;
    const amount = offset ? Number(resolver.resolve(offset).constant?.value) : Infinity;
    return side === 'PRECEDING' ? -amount : amount;
  };
  if (frame && distance(frame.from) > distance(frame.to)) invalid('The frame ends before it begins.');
  const sortKeys =
    hasOffset && inDays ? keys.map((each) => ({ ...each, sql: `(${each.sql} - DATE '1970-01-01')` })) : keys;
  const clauses = [
    partitionBy.length > 0 &&
      `PARTITION BY ${partitionBy.map((node) => sortable(resolver.resolve(node)).sql).join(', ')}`,
    keys.length > 0 && `ORDER BY ${sortSql(sortKeys)}`,
    frame && `${frame.unit} BETWEEN ${boundSql(frame.from)} AND ${boundSql(frame.to)}`,
  ];
  return ` OVER (${clauses.filter(Boolean).join(' ')})`;
}
