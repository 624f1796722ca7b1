// Spark takes two expressions for one grouping key if they differ only in the order of commutative operands.
// A canonical expression has the type of the real one, but its `sql` serves only to be compared.
import { type Expr, namesIn } from '../typing/expr.js';
import { isInterval, isNumeric, isSameType, showType } from '../typing/sql-type.js';

interface Operation {
  readonly name: string;
  readonly operands: readonly Expr[];
}

const ASSOCIATIVE = new Set(['+', '*', '&', '|', '^', 'and', 'or', 'greatest', 'least']);
const COMMUTATIVE = new Set([...ASSOCIATIVE, '=', '<=>', 'equal_null', 'try_add', 'try_multiply']);
const MIRRORED = new Map([
  ['>', '<'],
  ['>=', '<='],
]);
// NOT a < b is b <= a.
const NEGATED = new Map([
  ['<', '<='],
  ['<=', '<'],
]);

const operations = new WeakMap<Expr, Operation>();

/** `result` is what the function or the cast `name` gave for `args`, which are canonical. */
export function canonical(name: string, args: readonly Expr[], result: Expr): Expr {
  const operation = normalized(name, args, result);
  if (!operation) {
    // A cast to the same type changes no value, but it makes another key.
    return args.some(({ sql }) => sql === result.sql) ? { ...result, sql: `same(${result.sql})` } : result;
  }
  const operands = operation.operands.map(({ sql }) => sql).join(', ');
  const expr = { type: result.type, sql: `${operation.name}:${showType(result.type)}(${operands})` };
  operations.set(expr, operation);
  return expr;
}

function normalized(name: string, args: readonly Expr[], result: Expr): Operation | undefined {
  if (COMMUTATIVE.has(name)) {
    const operands = args.flatMap((arg) =>
      joinsChain(name, arg, result) ? operations.get(arg)!.operands : arg,
    );
    return { name: name === 'equal_null' ? '<=>' : name, operands: sorted(operands) };
  }
  if (name === 'in') return { name, operands: [...args.slice(0, 1), ...sorted(args.slice(1))] };
  if (NEGATED.has(name)) return { name, operands: args };
  if (MIRRORED.has(name)) return { name: MIRRORED.get(name)!, operands: args.toReversed() };
  const inner = name === 'not' ? operations.get(args[0]!) : undefined;
  const negated = inner && NEGATED.get(inner.name);
  return negated === undefined ? undefined : { name: negated, operands: inner!.operands.toReversed() };
}

/** A cast ends a chain such as `a + b + c`, and sums of decimals have none. Adding to a time is no such chain. */
function joinsChain(name: string, operand: Expr, { type }: Expr): boolean {
  if (!ASSOCIATIVE.has(name) || operations.get(operand)?.name !== name) return false;
  if (name === '+' && !isNumeric(type) && !isInterval(type)) return false;
  if (name === '*' && !isNumeric(type)) return false;
  return isSameType(operand.type, type) || (operand.type.kind === 'decimal' && type.kind === 'decimal');
}

/** The names of variables differ each time that a node is resolved, so they only break ties. */
function sorted(operands: readonly Expr[]): Expr[] {
  const keyed = operands.map((operand) => ({
    operand,
    key: namesIn(operand.sql, 'v').reduce((sql, name) => sql.replaceAll(name, ''), operand.sql),
  }));
  const compare = (a: string, b: string): number => a.length - b.length || Number(a > b) - Number(a < b);
  return keyed
    .sort((a, b) => compare(a.key, b.key) || compare(a.operand.sql, b.operand.sql))
    .map(({ operand }) => operand);
}
