// A few names, such as `current_date`, call a function without parentheses, unless a column has that name.
import type { Node } from '../syntax/tree.js';

const FUNCTIONS = new Map([
  ['current_date', 'current_date'],
  ['current_timestamp', 'current_timestamp'],
  ['current_user', 'current_user'],
  ['user', 'current_user'],
  ['grouping__id', 'grouping_id'],
]);

export const isBareCallName = (name: string): boolean => FUNCTIONS.has(name.toLowerCase());

/** The call that a node stands for if no column has its name. */
export function bareCall(node: Node): Node | undefined {
  if (node.kind !== 'name' || node.parts.length > 1) return undefined;
  const { start, end, parts } = node;
  const name = FUNCTIONS.get(parts[0]!.toLowerCase());
  if (name === undefined) return undefined;
  const call = { kind: 'call', name, args: [], start, end } as const;
  return name === 'grouping_id' ? { kind: 'alias', value: call, name: parts[0]!, start, end } : call;
}
