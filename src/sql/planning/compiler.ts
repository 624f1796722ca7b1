// Compiles a plan to DuckDB's SQL. Each step is asked only for the columns that are needed, which prunes the scans too.
import { withoutNegativeZero } from '../typing/coercion.js';
import { freshName, namesIn } from '../typing/expr.js';
import {
  type Cell,
  type ComputedColumn,
  type Join,
  type Materialize,
  type Plan,
  type Projection,
  provides,
  type QueryPlan,
  type Scan,
  sortSql,
} from './plan.js';

/** A DuckDB table that must be filled before the query can run. */
export type Stage =
  | { readonly kind: 'materialize'; readonly table: string; readonly sql: string }
  /** With no `cells`, only the number of rows is needed. For a direct join, `keysSql` selects the keys to look up. */
  | {
      readonly kind: 'read';
      readonly table: string;
      readonly scan: Scan;
      readonly cells: readonly Cell[];
      readonly keysSql?: string;
    };

export interface CompiledQuery {
  /** In the order in which they must run. */
  readonly stages: readonly Stage[];
  readonly sql: string;
}

export function compile(query: QueryPlan): CompiledQuery {
  const compiler = new Compiler(query.subqueries);
  const sql = compiler.projection(query);
  return { stages: compiler.stages, sql };
}

const named = ({ column, sql }: ComputedColumn): string => `${sql} AS ${column.sql}`;
const select = (items: readonly string[], from: string): string =>
  `SELECT ${items.join(', ') || 'NULL'} FROM ${from}`;
const columnsIn = (...pieces: string[]): string[] => pieces.flatMap((sql) => namesIn(sql, 'c'));
const allOf = (conditions: readonly { readonly sql: string }[]): string =>
  conditions.map(({ sql }) => sql).join(' AND ') || 'true';

class Compiler {
  readonly stages: Stage[] = [];
  private readonly materialized = new Map<Materialize, string>();
  private readonly rendered = new Map<string, string>();

  constructor(private readonly subqueries: QueryPlan['subqueries']) {}

  projection({ plan, values }: Projection): string {
    const items = values.map(({ sql }, i) => `${this.inlineSubqueries(sql)} AS r${i}`);
    return select(items, this.from(plan, columnsIn(...values.map(({ sql }) => sql))));
  }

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
      case 'materialize': {
        const sql = select(list, input(plan.input));
        const table = this.nextTable();
        this.stages.push({ kind: 'materialize', table, sql });
        this.materialized.set(plan, table);
        return select(list, table);
      }
      case 'read':
        return select(list, plan.from);
      case 'project':
      case 'window':
        return select(list, input(plan.input));
      case 'filter': {
        const condition = allOf(plan.conditions);
        return `${select(list, input(plan.input, condition))} WHERE ${this.inlineSubqueries(condition)}`;
      }
      case 'join':
        return select(list, this.join(plan, needed));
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
      case 'set-operation': {
        // Only UNION ALL can leave out columns, because the other operators compare whole rows.
        const used = [...plan.columns.keys()].filter(
          (i) => plan.operator !== 'UNION ALL' || needed.includes(plan.columns[i]!.sql),
        );
        const sides = plan.inputs.map(
          (side) => `(${this.projection({ plan: side.plan, values: used.map((i) => side.values[i]!) })})`,
        );
        return select(
          used.map((i, at) => {
            const { type, sql } = plan.columns[i]!;
            const own = `r${at}`;
            return `${plan.operator === 'UNION ALL' ? own : withoutNegativeZero({ type, sql: own })} AS ${sql}`;
          }),
          `(${sides.join(` ${plan.operator} `)})`,
        );
      }
    }
  }

  private join({ type, left, right, conditions, lateral }: Join, needed: readonly string[]): string {
    const condition = allOf(conditions);
    const wanted = [...needed, ...columnsIn(condition), ...(lateral ?? [])];
    // The side that has a direct join's keys is compiled first, so that it is staged before the look-ups.
    const stagedRight = right.kind === 'materialize' ? this.from(right, wanted) : undefined;
    const leftSql = this.from(left, wanted);
    const rightSql = stagedRight ?? this.from(right, wanted);
    return `${leftSql} ${type.toUpperCase()} JOIN ${lateral ? 'LATERAL ' : ''}${rightSql} ON ${this.inlineSubqueries(condition)}`;
  }

  private scan(scan: Scan, needed: readonly string[]): string {
    const { lookup } = scan;
    const table = this.nextTable();
    const keysSql =
      lookup &&
      `SELECT DISTINCT ${[...lookup.values.values()].join(', ')} FROM ${this.materialized.get(lookup.keys)!}`;
    this.stages.push({
      kind: 'read',
      table,
      scan,
      cells: needed.map((name) => scan.cells.get(name)!),
      keysSql,
    });
    return select(
      needed.map((name, i) => `v${i} AS ${name}`),
      table,
    );
  }

  private nextTable(): string {
    return `stage_${this.stages.length}`;
  }

  private inlineSubqueries(sql: string): string {
    return namesIn(sql, 'q').reduce((text, name) => {
      const subquery = this.rendered.get(name) ?? this.projection(this.subqueries.get(name)!);
      this.rendered.set(name, subquery);
      return text.replaceAll(name, () => subquery);
    }, sql);
  }
}
