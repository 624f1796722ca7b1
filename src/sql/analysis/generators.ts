import { findFunction, FUNCTIONS } from '../functions/index.js';
import type { Plan } from '../planning/plan.js';
import { invalid, withSpan } from '../sql-error.js';
import type { Node, NodeOf } from '../syntax/tree.js';
import { type Expr, freshColumn } from '../typing/expr.js';
import { INT } from '../typing/sql-type.js';
import type { Resolver } from './resolver.js';
import type { Attribute } from './scope.js';

/** A call such as `explode(tags)`, which makes a row of each element. */
export interface GeneratorCall {
  readonly array: Expr;
  readonly attributes: readonly Attribute[];
  addTo(input: Plan): Plan;
}

export function isGenerator(node: Node): node is NodeOf<'call'> {
  return node.kind === 'call' && FUNCTIONS.get(node.name)?.kind === 'generator';
}

export function analyzeGenerator(
  call: NodeOf<'call'>,
  resolver: Resolver,
  names: readonly string[] | undefined,
  outer = false,
): GeneratorCall {
  return withSpan(call, () => {
    const definition = findFunction(call.name);
    if (definition.kind !== 'generator' || call.over) invalid(`${call.name}() makes no rows.`);
    const { array, outputs } = definition.build(
      resolver.argumentsOf(call).map(({ column }) => column),
      { name: call.name },
    );
    if (array.type.kind !== 'array') invalid(`${call.name}() takes an array or a map.`);
    const [element, position] = [freshColumn(array.type.element), freshColumn(INT)];
    const columns = outputs(element, position).map(({ name, value }) => ({
      name,
      column: freshColumn(value.type),
      sql: value.sql,
    }));
    if (names && names.length !== columns.length) {
      invalid(`${call.name}() gives ${columns.length} columns here, so it needs as many names.`);
    }
    const step = {
      kind: 'unnest',
      array: array.sql,
      outer: outer || definition.outer,
      element,
      position,
    } as const;
    return {
      array,
      attributes: columns.map(({ name, column }, i) => ({ name: names?.[i] ?? name, qualifier: [], column })),
      addTo: (input) => ({ kind: 'project', input: { ...step, input }, items: columns }),
    };
  });
}
