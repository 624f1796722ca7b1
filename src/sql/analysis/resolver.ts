import { isMultiCell } from '../../protocol/index.js';
import { type Definition, findFunction, type Lambda } from '../functions/index.js';
import { passThroughInputs, type Plan, type Scan } from '../planning/plan.js';
import { invalid, unsupported, withSpan } from '../sql-error.js';
import type { Node, NodeOf } from '../syntax/tree.js';
import { cast } from '../typing/casts.js';
import { condition, unify } from '../typing/coercion.js';
import { type Expr, freshColumn, freshName, isColumn, namesIn, nullOf } from '../typing/expr.js';
import { fieldOf, subscript } from '../typing/extract-value.js';
import { intervalLiteral, parseLiteral } from '../typing/literals.js';
import { spellingOfCall } from '../typing/spelled-values.js';
import { BIGINT, INT, NULL, type SqlType } from '../typing/sql-type.js';
import { bareCall } from './bare-calls.js';
import { canonical } from './canonical.js';
import { fieldName } from './column-names.js';
import type { AnalyzedRelation, Context } from './context.js';

import {
  type Attribute,
  findAttribute,
  isQualifiedBy,
  type Match,
  type OuterScope,
  unknownColumn,
} from './scope.js';
import { resolveSubquery } from './subqueries.js';

const MAX_SQL_LENGTH = 16 << 20;

/** What a clause allows besides plain expressions over its input. */
export interface ClauseRules {
  /** Names the clause in error messages, such as "in WHERE". */
  readonly clause: string;
  /** A name is looked up in `shadowing` first, then in the input, and last in `fallback`. */
  readonly shadowing?: readonly Attribute[];
  readonly fallback?: readonly Attribute[];
  /** Returns the column that already holds a node's value, if there is one. */
  readonly computed?: (node: Node) => Expr | undefined;
  /** These take an aggregate or a window out of the expression, and give the column that will hold its value. */
  readonly aggregate?: (call: NodeOf<'call'>) => Expr;
  readonly window?: (call: NodeOf<'call'>, resolver: Resolver) => Expr;
  /** Takes a call such as `rand()` out of the expression in the same way. */
  readonly pullOutRandom?: (call: Node, value: Expr) => Expr;
  /** The column that holds the value of each call of `window()`. */
  readonly timeWindows?: ReadonlyMap<Node, Expr>;
  /** Set for an ORDER BY, where a name such as `current_date` is a call unless that column is selected. */
  readonly sortsOutput?: boolean;
  /** Gives canonical expressions, which can be compared but not run. */
  readonly isCanonical?: boolean;
}

/** Resolves the names and the types in the expressions of one clause. */
export class Resolver {
  /** A cache, because BETWEEN and CASE refer to their subject's node several times. */
  private readonly resolved = new Map<Node, Expr>();

  constructor(
    readonly context: Context,
    private readonly input: AnalyzedRelation,
    private readonly rules: ClauseRules,
  ) {}

  with(rules: Partial<ClauseRules>): Resolver {
    return new Resolver(this.context, this.input, { ...this.rules, ...rules });
  }

  /** The scope that a subquery in this clause sees as its outer one. */
  outerScope(): OuterScope {
    return {
      references: new Set(),
      find: (parts) => this.find(parts),
      hasTable: (qualifier) => this.input.attributes.some((each) => isQualifiedBy(each, qualifier)),
    };
  }

  /** The call that a name such as `current_date` stands for here, or else the node itself. */
  readonly meaningOf = (node: Node): Node => {
    const call = bareCall(node);
    if (!call || node.kind !== 'name') return node;
    // Spark tries the function before an earlier item's alias, and before an outer query's column.
    const { shadowing = [], sortsOutput } = this.rules;
    const isColumnName =
      findAttribute(shadowing, node.parts) ??
      (sortsOutput ? undefined : findAttribute(this.input.attributes, node.parts));
    return isColumnName ? node : call;
  };

  readonly resolve = (node: Node): Expr =>
    withSpan(node, () => {
      const expr = this.resolved.get(node) ?? this.rules.computed?.(node) ?? this.build(node);
      if (node.kind !== 'literal') this.resolved.set(node, expr);
      return expr.sql.length > MAX_SQL_LENGTH ? unsupported('An expression of this size') : expr;
    });

  condition(node: Node): Expr {
    return withSpan(node, () => condition(this.resolve(node)));
  }

  /** The columns, or the fields of a struct, that a `*` stands for. */
  expand(star: NodeOf<'star'>): Attribute[] {
    const { qualifier } = star;
    const { attributes } = this.input;
    const found = attributes.filter((each) =>
      qualifier.length > 0 ? isQualifiedBy(each, qualifier) : !each.isHidden,
    );
    if (found.length > 0) return found;
    if (qualifier.length === 0) unsupported('* without a FROM', star);
    if (this.context.outerScope?.hasTable(qualifier)) unsupported("* for an outer query's table", star);
    const struct = this.resolve({ ...star, kind: 'name', parts: qualifier });
    if (struct.type.kind !== 'struct') invalid(`"${qualifier.join('.')}" is no table and no struct.`, star);
    return struct.type.fields.map(({ name }) => ({ name, qualifier: [], column: fieldOf(struct, name) }));
  }

  /** The arguments of a call, with each `*` expanded. */
  argumentsOf({ args }: NodeOf<'call'>): { name: string | undefined; column: Expr }[] {
    return args.flatMap((arg) => {
      if (arg.kind === 'star') return this.expand(arg);
      return { name: fieldName(arg), column: this.resolve(arg) };
    });
  }

  private build(node: Node): Expr {
    switch (node.kind) {
      case 'literal':
        return parseLiteral(node.form, node.text);
      case 'interval':
        return intervalLiteral(node.parts);
      case 'parameter':
        return this.context.statement.parameter(node.key);
      case 'name':
        return this.name(node);
      case 'cast': {
        const value = this.resolve(node.value);
        const result = cast(value, node.type, node.isTry ? 'try' : 'plain');
        return this.rules.isCanonical ? canonical('cast', [value], result) : result;
      }
      case 'case': {
        const otherwise = node.otherwise ? this.resolve(node.otherwise) : nullOf(NULL);
        const results = unify(
          [...node.branches.map(([, then]) => this.resolve(then)), otherwise],
          'The branches of a CASE',
        );
        const branches = node.branches.map(
          ([when], i) => `WHEN ${this.condition(when).sql} THEN ${results[i]!.sql}`,
        );
        return {
          type: results[0]!.type,
          sql: `(CASE ${branches.join(' ')} ELSE ${results.at(-1)!.sql} END)`,
        };
      }
      case 'field':
        return fieldOf(this.resolve(node.value), node.name);
      case 'subscript':
        return subscript(this.resolve(node.value), this.resolve(node.index));
      case 'alias':
        return this.resolve(node.value);
      case 'subquery':
        return resolveSubquery(node, this);
      case 'call':
        return this.rules.timeWindows?.get(node) ?? this.call(node);
      case 'star':
        return invalid('* cannot stand here.');
      case 'lambda':
        return invalid('A lambda can only be given to a function that takes one.');
    }
  }

  private name(node: NodeOf<'name'>): Expr {
    const meaning = this.meaningOf(node);
    if (meaning.kind === 'call' && meaning.name === 'current_user') {
      const written = node.parts.join();
      unsupported(
        `"${written}", which Spark reads here as current_user(),`,
        node,
        `If it is a column, put its table before it, as in t.${written}.`,
      );
    }
    if (meaning !== node) return this.resolve(meaning);
    const { column, fields } =
      this.find(node.parts) ??
      unknownColumn(node.parts, [...this.input.attributes, ...(this.rules.shadowing ?? [])]);
    return fields.reduce(fieldOf, column);
  }

  private find(parts: readonly string[]): Match | undefined {
    const { shadowing = [], fallback = [] } = this.rules;
    const own =
      findAttribute(shadowing, parts) ??
      findAttribute(this.input.attributes, parts) ??
      findAttribute(fallback, parts);
    const { outerScope } = this.context;
    if (own || !outerScope) return own;
    const outer = outerScope.find(parts);
    if (outer) for (const name of namesIn(outer.column.sql, 'c')) outerScope.references.add(name);
    return outer;
  }

  private call(node: NodeOf<'call'>): Expr {
    const { name } = node;
    const { clause, aggregate, window } = this.rules;
    if (name === 'ttl' || name === 'writetime') return this.cellTime(node, name);
    const definition = findFunction(name);
    if (node.over) {
      return window
        ? window(node, this.with({ clause: 'inside a window' }))
        : invalid(`A window cannot stand ${clause}.`);
    }
    switch (definition.kind) {
      case 'aggregate':
        if (aggregate) return aggregate(node);
        return this.usesOnlyOuterColumns(node)
          ? unsupported("An aggregate over an outer query's column")
          : invalid(`The aggregate ${name}() cannot stand ${clause}.`);
      case 'window':
        return invalid(`${name}() needs an OVER clause.`);
      case 'generator':
        return invalid(`${name}() can stand only by itself in SELECT, in a LATERAL VIEW or in FROM.`);
      default:
        if (node.distinct || node.filter || node.ignoreNulls) {
          invalid(`${name}() is no aggregate, so it takes no DISTINCT, FILTER or IGNORE NULLS.`);
        }
        return this.callPlain(node, definition);
    }
  }

  /** Such an aggregate belongs to the outer query, whatever clause of this one it stands in. */
  private usesOnlyOuterColumns(call: NodeOf<'call'>): boolean {
    const { outerScope } = this.context;
    if (!outerScope || call.args.some(({ kind }) => kind === 'star')) return false;
    const used = call.args.flatMap((arg) => namesIn(this.resolve(arg).sql, 'c'));
    return used.length > 0 && used.every((name) => outerScope.references.has(name));
  }

  private callPlain(
    node: NodeOf<'call'>,
    definition: Definition & { kind: 'scalar' | 'higher-order' },
  ): Expr {
    const { name } = node;
    if (definition.kind === 'higher-order') {
      return definition.build(
        node.args.map((arg) => (arg.kind === 'lambda' ? this.lambda(arg) : this.resolve(arg))),
        { name },
      );
    }
    const args = this.argumentsOf(node);
    const { statement } = this.context;
    const values = args.map(({ column }) => column);
    const built = definition.build(values, { name, names: args.map((arg) => arg.name), now: statement.now });
    const result = { ...built, ...spellingOfCall(name, values) };
    if (!definition.isRandom) return this.rules.isCanonical ? canonical(name, values, result) : result;
    statement.randomCalls++;
    return (
      this.rules.pullOutRandom?.(node, result) ??
      unsupported(`${name}() in this place`, node, 'Give it a name in a SELECT.')
    );
  }

  private lambda({ parameters: names, body }: NodeOf<'lambda'>): Lambda {
    return {
      arity: names.length,
      bind: (...types: SqlType[]) => {
        if (types.length !== names.length) {
          invalid(`The lambda has ${names.length} parameters, and needs ${types.length}.`);
        }
        const own = names.map((name, i) => ({
          name,
          qualifier: [],
          column: { type: types[i]!, sql: freshName('v') },
        }));
        const visible = (this.rules.shadowing ?? []).filter((each) => !findAttribute(own, [each.name]));
        const inner = this.with({
          shadowing: [...own, ...visible],
          computed: undefined,
          pullOutRandom: undefined,
        });
        return { parameters: own.map(({ column }) => column.sql), body: inner.resolve(body) };
      },
    };
  }

  /** Resolves `ttl(column)` or `writetime(column)` by adding a cell to the scan that the column comes from. */
  private cellTime(node: NodeOf<'call'>, time: 'ttl' | 'writetime'): Expr {
    const [arg, ...others] = node.args.map(this.resolve);
    const origin =
      arg && others.length === 0 && isColumn(arg) ? this.context.statement.origins.get(arg.sql) : undefined;
    if (!origin || origin.time || !reaches(this.input.plan, origin.scan)) {
      invalid(`${time}() takes one column, straight from a table of Cassandra's.`);
    }
    const { scan, column } = origin;
    if (column.kind === 'partition_key' || column.kind === 'clustering') {
      invalid(`"${column.name}" is in the primary key, and so has no ${time}.`);
    }
    const single = time === 'ttl' ? INT : BIGINT;
    const type: SqlType = isMultiCell(column.type) ? { kind: 'array', element: single } : single;
    const known = [...scan.cells].find(([, cell]) => cell.column === column && cell.time === time);
    const result = known ? { type, sql: known[0] } : freshColumn(type);
    scan.cells.set(result.sql, { column, time });
    return result;
  }
}

function reaches(plan: Plan, scan: Scan): boolean {
  return plan === scan || passThroughInputs(plan).some((input) => reaches(input, scan));
}
