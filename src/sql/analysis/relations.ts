import { callByName } from '../functions/index.js';
import type { Scan } from '../planning/plan.js';
import { blaming, invalid, SqlError, unsupported } from '../sql-error.js';
import type { Alias, Relation, RelationOf, Values } from '../syntax/tree.js';
import { sqlTypeOf } from '../typing/cassandra-types.js';
import { cast } from '../typing/casts.js';
import { commonType } from '../typing/coercion.js';
import { type Expr, freshColumn, isConstant } from '../typing/expr.js';
import { literal } from '../typing/literals.js';
import { BIGINT, DOUBLE } from '../typing/sql-type.js';
import type { Context, NamedTable, Rows } from './context.js';
import { Draws } from './draws.js';
import { generate } from './generation.js';
import { join, lateralJoin } from './joins.js';
import { pivot, unpivot } from './pivots.js';
import { analyzeQuery, countOf, wholeNumber } from './query.js';
import { Resolver } from './resolver.js';

// Common tables that use each other twice multiply.
const MAX_RELATIONS = 2000;
const VALUE_BYTES = 8;

export const ONE_ROW: Rows = {
  plan: { kind: 'read', label: 'One row', from: '(SELECT 1)', items: [], bytes: 0 },
  attributes: [],
};

export function analyzeRelation(context: Context, relation: Relation): Rows {
  return blaming(relation, () => {
    if (++context.statement.relations > MAX_RELATIONS) {
      unsupported(`A statement that reads more than ${MAX_RELATIONS} tables and subqueries`);
    }
    switch (relation.kind) {
      case 'join':
        return relation.isLateral ? lateralJoin(context, relation) : join(context, relation);
      case 'sample':
        return sample(context, relation);
      case 'pivot':
        return pivot(context, analyzeRelation(context, relation.input), relation);
      case 'unpivot':
        return aliased(unpivot(context, analyzeRelation(context, relation.input), relation), relation.alias);
      case 'lateral-view': {
        const input = relation.input ? analyzeRelation(context, relation.input) : ONE_ROW;
        const made = generated(context, input, relation, relation.outer);
        return { plan: made.plan, attributes: [...input.attributes, ...made.attributes] };
      }
      case 'function':
        return relation.call.name === 'range'
          ? aliased(range(context, relation), relation.alias)
          : generated(context, ONE_ROW, relation);
      case 'values':
        return aliased(values(context, relation), relation.alias);
      case 'table':
        return aliased(table(context, relation.parts), relation.alias);
      case 'derived': {
        const { of, alias } = relation;
        return of.kind === 'query'
          ? aliased(analyzeQuery(context, of), alias ?? { name: '' })
          : aliased(analyzeRelation(context, of), alias);
      }
    }
  });
}

function aliased(rows: Rows, alias: Alias | undefined): Rows {
  if (!alias) return rows;
  const { name, columns } = alias;
  const visible = rows.attributes.filter((each) => !each.isHidden);
  if (columns && columns.length !== visible.length) {
    invalid(`"${name}" has ${visible.length} columns, but ${columns.length} names are given.`);
  }
  return {
    ...rows,
    attributes: visible.map((each, i) => ({ ...each, name: columns?.[i] ?? each.name, qualifier: [name] })),
  };
}

function table(context: Context, parts: readonly string[]): Rows {
  const common = parts.length === 1 ? context.commonTables.get(parts[0]!.toLowerCase()) : undefined;
  if (common) {
    const { draws } = context.statement;
    const rows = analyzeQuery({ ...common.context, depth: context.depth }, common.query);
    if (common.isUsed && context.statement.draws > draws) {
      unsupported('A second use of a common table with random values');
    }
    common.isUsed = true;
    return aliased(rows, { name: parts[0]!, columns: common.columns });
  }
  return rowsOf(context, context.tables(parts));
}

function rowsOf({ statement, depth }: Context, { name: qualifier, source }: NamedTable): Rows {
  switch (source.kind) {
    case 'view':
      try {
        const rows = analyzeQuery(
          { statement, tables: source.tables, commonTables: new Map(), depth },
          source.query,
        );
        return aliased(rows, { name: qualifier.at(-1)!, columns: source.columns });
      } catch (error) {
        // Its place is in another text.
        if (!(error instanceof SqlError)) throw error;
        throw new SqlError(error.code, `In view ${qualifier.join('.')}: ${error.message}`, undefined, {
          cause: error,
        });
      }
    case 'engine': {
      const items = source.columns.map(({ name, type, sql }) => ({
        name,
        qualifier,
        column: freshColumn(type),
        sql,
      }));
      return { plan: { ...source, kind: 'read', items }, attributes: items };
    }
    case 'stored': {
      const scan: Scan = { kind: 'scan', source, cells: new Map(), where: new Map() };
      const attributes = source.schema.columns.map((stored) => {
        const column = freshColumn(sqlTypeOf(stored.type));
        scan.cells.set(column.sql, { column: stored });
        statement.origins.set(column.sql, { scan, column: stored });
        return { name: stored.name, qualifier, column };
      });
      return { plan: scan, attributes };
    }
  }
}

function sample(context: Context, { input, amount, unit }: RelationOf<'sample'>): Rows {
  const rows = analyzeRelation(context, input);
  if (unit === 'ROWS') {
    return { ...rows, plan: { kind: 'limit', input: rows.plan, limit: countOf(context, amount), offset: 0 } };
  }
  const share = amount.kind === 'literal' && amount.form === 'number' ? Number(amount.text) / 100 : NaN;
  if (!(share >= 0 && share <= 1)) invalid('This must be a number from 0 to 100.', amount);
  context.statement.draws++;
  const draws = new Draws();
  const isKept = callByName('<', draws.draw(amount, callByName('rand')), literal(DOUBLE, share));
  return { ...rows, plan: { kind: 'filter', input: draws.over(rows.plan), conditions: [isKept] } };
}

function generated(
  context: Context,
  input: Rows,
  { call, alias }: RelationOf<'function' | 'lateral-view'>,
  outer = false,
): Rows {
  const generation = generate(
    call,
    new Resolver(context, input, { place: 'in FROM' }),
    alias?.columns,
    outer,
  );
  return aliased(
    { plan: generation.over(input.plan), attributes: generation.attributes },
    alias && { name: alias.name },
  );
}

function range(context: Context, { call }: RelationOf<'function'>): Rows {
  const numbers = call.args.map((node) => wholeNumber(context, node));
  // A fourth is Spark's number of partitions.
  const [start = 0n, end, step = 1n] = numbers.length === 1 ? [0n, ...numbers] : numbers;
  if (end === undefined || numbers.length > 4 || step === 0n) {
    invalid('range() takes an end, or a start, an end and a step other than 0.');
  }
  const column = freshColumn(BIGINT);
  const bounds = [start, end, step].join(', ');
  const bytes = Math.max(0, Number((end - start) / step)) * VALUE_BYTES;
  const plan = {
    kind: 'read',
    label: `Range (${bounds})`,
    from: `range(${bounds})`,
    items: [{ column, sql: '"range"' }],
    bytes,
  } as const;
  return { plan, attributes: [{ name: 'id', qualifier: [], column }] };
}

/** With `convert`, each value is brought to its column's type by that, and the rows need not agree among themselves. */
export function values(
  context: Context,
  node: Values,
  convert?: (value: Expr, position: number) => Expr,
): Rows {
  const resolver = new Resolver(context, ONE_ROW, { place: 'in VALUES' });
  const width = node.rows[0]!.length;
  const rows = node.rows.map((row) => {
    if (row.length !== width) {
      invalid(`This row has ${row.length} values, and the first has ${width}.`, row[0] ?? node);
    }
    return row.map((item, i) => {
      const value = resolver.resolve(item);
      if (!isConstant(value)) invalid('VALUES takes only constants.', item);
      return convert ? blaming(item, () => convert(value, i)) : value;
    });
  });
  const items = rows[0]!.map((_, i) => {
    const type = commonType(
      rows.map((row) => row[i]!.type),
      `The values of column ${i + 1}`,
      false,
    );
    return { name: `col${i + 1}`, qualifier: [], column: freshColumn(type), sql: `col${i}` };
  });
  const text = rows.map(
    (row) => `(${row.map((value, i) => cast(value, items[i]!.column.type).sql).join(', ')})`,
  );
  const plan = {
    kind: 'read',
    label: 'Values',
    from: `(VALUES ${text.join(', ')})`,
    items,
    bytes: rows.length * width * VALUE_BYTES,
  } as const;
  return { plan, attributes: items };
}
