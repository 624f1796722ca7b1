// Compiles a plan to DuckDB's SQL. Each step is asked only for the columns that are needed, which prunes the scans too.
import { withoutNegativeZero } from '../typing/coercion.js';
import { freshName, namesIn } from '../typing/expr.js';
import {
  type ComputedColumn,
  isCorrelated,
  isInnerJoin,
  type Join,
  type KeyPart,
  type Materialize,
  type Plan,
  type Projection,
  provides,
  type QueryPlan,
  type Scan,
  sortSql,
} from './plan.js';
import { setOperationSql } from './set-operations.js';
import { inRunningOrder, type Read, type Stage } from './stages.js';

export interface CompiledQuery {
  readonly query: QueryPlan;
  /** In the order in which they must run. */
  readonly stages: readonly Stage[];
  readonly sql: string;
}

export function compile(query: QueryPlan): CompiledQuery {
  const compiler = new Compiler(query.subqueries);
  const sql = compiler.projection(query);
  // The keys of a direct join use steps whose columns are settled only once the whole query has been compiled.
  for (const read of compiler.reads.values()) read.keysSql = read.scan.lookup?.parts.map(compiler.keys);
  return { query, stages: inRunningOrder([...compiler.stages.values()]), sql };
}

const named = ({ column, sql }: ComputedColumn): string => `${sql} AS ${column.sql}`;
const select = (items: readonly string[], from: string): string =>
  `SELECT ${items.join(', ') || 'NULL'} FROM ${from}`;
const columnsIn = (...pieces: string[]): string[] => pieces.flatMap((sql) => namesIn(sql, 'c'));
const allOf = (conditions: readonly { readonly sql: string }[]): string =>
  conditions.map(({ sql }) => sql).join(' AND ') || 'true';

class Compiler {
  readonly stages = new Map<string, Stage>();
  readonly reads = new Map<Scan, Read>();
  private readonly rendered = new Map<string, string>();

  constructor(private readonly subqueries: QueryPlan['subqueries']) {}

  projection({ plan, values }: Projection): string {
    const items = values.map(({ sql }, i) => `${this.inlineSubqueries(sql)} AS r${i}`);
    return select(items, this.from(plan, columnsIn(...values.map(({ sql }) => sql))));
  }

  readonly keys = ({ plan, values }: KeyPart): string =>
    `SELECT DISTINCT ${[...values.values()].join(', ')} FROM ${this.from(plan, columnsIn(...values.values()))}`;

  /** `wanted` may name columns that the plan does not have: those of a join's other side, or of an outer query. */
  private from(plan: Plan, wanted: Iterable<string>): string {
    const needed = [...new Set(wanted)].filter((column) => provides(plan, column));
    return `(${this.step(plan, needed)})`;
  }

  private step(plan: Plan, needed: readonly string[]): string {
    const items = 'items' in plan ? plan.items.filter(({ column }) => needed.includes(column.sql)) : [];
    const passed = needed.filter((name) => !items.some(({ column }) => column.sql === name));
    const list = [...passed, ...items.map((item) => this.inlineSubqueries(named(item)))];
    const input = (step: Plan, ...uses: string[]): string =>
      this.from(step, [...passed, ...columnsIn(...items.map(({ sql }) => sql), ...uses)]);

    switch (plan.kind) {
      case 'scan':
        return this.scan(plan, needed);
      case 'materialize':
        if (!this.stages.has(plan.table)) this.stage(plan, select(list, input(plan.input)));
        return select(list, plan.table);
      case 'read':
        return select(list, plan.from);
      case 'project':
      case 'window':
        return select(list, input(plan.input));
      case 'filter': {
        const condition = allOf(plan.conditions);
        return `${select(list, input(plan.input, condition))} WHERE ${this.inlineSubqueries(condition)}`;
      }
      case 'join': {
        if (plan.type !== 'anti' || !isCorrelated(plan)) return select(list, this.join(plan, needed));
        // DuckDB has no ANTI JOIN over an outer query's columns.
        const condition = allOf(plan.conditions);
        const matches = `FROM ${input(plan.right, condition)} WHERE ${this.inlineSubqueries(condition)}`;
        return `${select(list, input(plan.left, condition))} WHERE NOT EXISTS (${matches})`;
      }
      case 'aggregate': {
        const keys = plan.keys.map(({ sql }) => sql);
        // Without keys, count(*) keeps the query an aggregate, of one row, even if none of its values is needed.
        const rows = select(keys.length > 0 ? list : [...list, 'count(*)'], input(plan.input, ...keys));
        if (keys.length === 0 && !plan.sets) return rows;
        // A key that is in no grouping set is null. DuckDB requires each key to be in a set, so one is added,
        // and its rows are dropped by HAVING.
        const unusedKey = plan.sets && keys.find((key) => !plan.sets!.some((set) => set.includes(key)));
        const sets = plan.sets
          ?.concat(unusedKey ? [keys] : [])
          .map((set) => `(${set.join(', ')})`)
          .join(', ');
        // On empty input, Spark gives no row for the empty grouping set.
        const grouping = sets
          ? `GROUPING SETS (${sets}) HAVING count(*) > 0${unusedKey ? ` AND GROUPING(${unusedKey}) = 1` : ''}`
          : keys.join(', ');
        const shown = needed.map((name) => {
          const key = plan.keys.find(({ sql }) => sql === name);
          return key ? `${withoutNegativeZero(key)} AS ${name}` : name;
        });
        return select(shown, `(${rows} GROUP BY ${grouping})`);
      }
      case 'unnest': {
        const { element, position, outer } = plan;
        const others = needed.filter((name) => name !== element.sql && name !== position.sql);
        const array = freshName('v');
        const spread = (sql: string): string =>
          `unnest(${outer ? `CASE WHEN len(${array}) > 0 THEN ${sql} ELSE [NULL] END` : sql})`;
        const made = [
          `${spread(array)} AS ${element.sql}`,
          `CAST(${spread(`range(len(${array}))`)} AS INTEGER) AS ${position.sql}`,
        ];
        const arrays = select(
          [...others, `${this.inlineSubqueries(plan.array)} AS ${array}`],
          input(plan.input, plan.array),
        );
        return select([...others, ...made], `(${arrays})`);
      }
      case 'sort': {
        const order = sortSql(plan.keys);
        return `${select(list, input(plan.input, order))} ORDER BY ${this.inlineSubqueries(order)}`;
      }
      case 'limit':
        return `${select(list, input(plan.input))} ${plan.limit === undefined ? '' : `LIMIT ${plan.limit} `}OFFSET ${plan.offset}`;
      case 'set-operation':
        return setOperationSql(plan, needed, (side) => this.projection(side));
    }
  }

  private join({ type, left, right, conditions, lateral }: Join, needed: readonly string[]): string {
    const condition = allOf(conditions);
    const wanted = [...needed, ...columnsIn(condition), ...(lateral ?? [])];
    // DuckDB orders inner joins by the true sizes of their tables, but only those within one FROM.
    const leftSql =
      type === 'inner' && !lateral && isInnerJoin(left) ? this.join(left, wanted) : this.from(left, wanted);
    return `${leftSql} ${type.toUpperCase()} JOIN ${lateral ? 'LATERAL ' : ''}${this.from(right, wanted)} ON ${this.inlineSubqueries(condition)}`;
  }

  private stage({ table, stop }: Materialize, sql: string): void {
    const read = stop && this.reads.get(stop.scan);
    if (read) this.stages.delete(read.table);
    this.stages.set(table, { kind: 'materialize', table, sql, stop: read && { read, rows: stop.rows } });
  }

  private scan(scan: Scan, needed: readonly string[]): string {
    const cells = needed.map((name) => scan.cells.get(name)!);
    if (!this.reads.has(scan)) {
      const first: Read = { kind: 'read', table: freshName('t'), scan, cells };
      this.reads.set(scan, first);
      this.stages.set(first.table, first);
    }
    const read = this.reads.get(scan)!;
    return select(
      needed.map((name, i) => `v${read.cells.indexOf(cells[i]!)} AS ${name}`),
      read.table,
    );
  }

  private inlineSubqueries(sql: string): string {
    return namesIn(sql, 'q').reduce((text, name) => {
      const subquery = this.rendered.get(name) ?? this.projection(this.subqueries.get(name)!);
      this.rendered.set(name, subquery);
      return text.replaceAll(name, () => subquery);
    }, sql);
  }
}
