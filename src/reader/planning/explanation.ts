import { decodeValue, showValue } from '../../protocol/index.js';
import { operandType, type Operator } from './predicates.js';
import type { Decision } from './pushdown.js';
import { type ReadPlan, SYMBOLS } from './read-plan.js';

export interface ExplainedFilter {
  readonly column: string;
  readonly op: Operator;
  /** The condition, for people to read. */
  readonly filter: string;
  readonly reason: string;
}

export interface Explanation {
  readonly cql: string;
  /** `scan` reads token ranges, `lookups` reads named partitions, and `none` knows that no row can match. */
  readonly strategy: 'scan' | 'lookups' | 'none';
  /** How many ranges or partitions are read. */
  readonly queries: number;
  /** What Cassandra applies. */
  readonly pushed: readonly ExplainedFilter[];
  /** What the client applies. */
  readonly local: readonly ExplainedFilter[];
}

export function explain(plan: ReadPlan, queries: number): Explanation {
  return {
    cql: plan.cql,
    strategy: plan.isEmpty ? 'none' : plan.partitionKey?.length ? 'lookups' : 'scan',
    queries,
    pushed: plan.pushed.map(explainFilter),
    local: plan.local.map(explainFilter),
  };
}

function explainFilter({ predicate: { column, op, values }, reason }: Decision): ExplainedFilter {
  const decoded = values.map((value) => decodeValue(operandType(column, op)!, value));
  const operand = op === 'in' ? [showValue(decoded)] : decoded.map(showValue);
  return { column: column.name, op, filter: [column.name, SYMBOLS[op], ...operand].join(' '), reason };
}
