import { callByName } from '../functions/index.js';
import type { Scan } from '../planning/plan.js';
import { invalid, SqlError, unsupported, withSpan } from '../sql-error.js';
import type { Alias, Relation, RelationOf, Values } from '../syntax/tree.js';
import { sqlTypeOf } from '../typing/cassandra-types.js';
import { cast } from '../typing/casts.js';
import { commonType } from '../typing/coercion.js';
import { type Expr, freshColumn, isConstant } from '../typing/expr.js';
import { literal } from '../typing/literals.js';
import { spellingOf } from '../typing/spelled-values.js';
import { BIGINT, DOUBLE } from '../typing/sql-type.js';
import type { AnalyzedRelation, Context, NamedTable } from './context.js';
import { analyzeGenerator } from './generators.js';
import { analyzeJoin, analyzeLateralJoin } from './joins.js';
import { analyzePivot, analyzeUnpivot } from './pivots.js';
import { analyzeQuery, evaluateInteger, evaluateRowCount } from './query.js';
import { RandomColumns } from './random-columns.js';
import { Resolver } from './resolver.js';

// Common tables are expanded at each use, so a chain in which each uses the last twice grows exponentially.
const MAX_RELATIONS = 2000;
const VALUE_BYTES = 8;

export const ONE_ROW: AnalyzedRelation = {
  plan: { kind: 'read', label: 'One row', from: '(SELECT 1)', items: [], bytes: 0 },
  attributes: [],
};

export function analyzeRelation(context: Context, relation: Relation): AnalyzedRelation {
  return withSpan(relation, () => {
    if (++context.statement.relationCount > MAX_RELATIONS) {
      unsupported(`A statement that reads more than ${MAX_RELATIONS} tables and subqueries`);
    }
    switch (relation.kind) {
      case 'join':
        return relation.isLateral ? analyzeLateralJoin(context, relation) : analyzeJoin(context, relation);
      case 'sample':
        return analyzeSample(context, relation);
      case 'pivot':
        return analyzePivot(context, analyzeRelation(context, relation.input), relation);
      case 'unpivot':
        return aliased(
          analyzeUnpivot(context, analyzeRelation(context, relation.input), relation),
          relation.alias,
        );
      case 'lateral-view': {
        const input = relation.input ? analyzeRelation(context, relation.input) : ONE_ROW;
        const generated = analyzeTableFunction(context, input, relation, relation.outer);
        return { plan: generated.plan, attributes: [...input.attributes, ...generated.attributes] };
      }
      case 'function':
        return relation.call.name === 'range'
          ? aliased(analyzeRange(context, relation), relation.alias)
          : analyzeTableFunction(context, ONE_ROW, relation);
      case 'values':
        return aliased(analyzeValues(context, relation), relation.alias);
      case 'table':
        return aliased(analyzeTable(context, relation.parts), relation.alias);
      case 'derived': {
        const { of, alias } = relation;
        return of.kind === 'query'
          ? aliased(analyzeQuery(context, of), alias ?? { name: '' })
          : aliased(analyzeRelation(context, of), alias);
      }
    }
  });
}

function aliased(rows: AnalyzedRelation, alias: Alias | undefined): AnalyzedRelation {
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

function analyzeTable(context: Context, parts: readonly string[]): AnalyzedRelation {
  const common = parts.length === 1 ? context.commonTables.get(parts[0]!.toLowerCase()) : undefined;
  if (common) {
    const { randomCalls } = context.statement;
    const rows = analyzeQuery({ ...common.context, depth: context.depth }, common.query);
    if (common.isUsed && context.statement.randomCalls > randomCalls) {
      unsupported('A second use of a common table with random values');
    }
    common.isUsed = true;
    return aliased(rows, { name: parts[0]!, columns: common.columns });
  }
  return analyzeNamedTable(context, context.tables(parts));
}

function analyzeNamedTable(
  { statement, depth }: Context,
  { name: qualifier, source }: NamedTable,
): AnalyzedRelation {
  switch (source.kind) {
    case 'view':
      try {
        const rows = analyzeQuery(
          { statement, tables: source.tables, commonTables: new Map(), depth },
          source.query,
        );
        return aliased(rows, { name: qualifier.at(-1)!, columns: source.columns });
      } catch (error) {
        // The error's span points into another text than the statement's, so it is dropped.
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
    case 'cassandra': {
      const scan: Scan = { kind: 'scan', source, cells: new Map(), where: new Map() };
      const attributes = source.schema.columns.map((stored) => {
        const column = { ...freshColumn(sqlTypeOf(stored.type)), ...spellingOf(stored) };
        scan.cells.set(column.sql, { column: stored });
        statement.origins.set(column.sql, { scan, column: stored });
        return { name: stored.name, qualifier, column };
      });
      return { plan: scan, attributes };
    }
  }
}

function analyzeSample(context: Context, { input, amount, unit }: RelationOf<'sample'>): AnalyzedRelation {
  const rows = analyzeRelation(context, input);
  if (unit === 'ROWS') {
    return {
      ...rows,
      plan: { kind: 'limit', input: rows.plan, limit: evaluateRowCount(context, amount), offset: 0 },
    };
  }
  const share = amount.kind === 'literal' && amount.form === 'number' ? Number(amount.text) / 100 : NaN;
  if (!(share >= 0 && share <= 1)) invalid('This must be a number from 0 to 100.', amount);
  context.statement.randomCalls++;
  const randoms = new RandomColumns();
  const isKept = callByName('<', randoms.pullOutRandom(amount, callByName('rand')), literal(DOUBLE, share));
  return { ...rows, plan: { kind: 'filter', input: randoms.addTo(rows.plan), conditions: [isKept] } };
}

function analyzeTableFunction(
  context: Context,
  input: AnalyzedRelation,
  { call, alias }: RelationOf<'function' | 'lateral-view'>,
  outer = false,
): AnalyzedRelation {
  const generator = analyzeGenerator(
    call,
    new Resolver(context, input, { clause: 'in FROM' }),
    alias?.columns,
    outer,
  );
  return aliased(
    { plan: generator.addTo(input.plan), attributes: generator.attributes },
    alias && { name: alias.name },
  );
}

function analyzeRange(context: Context, { call }: RelationOf<'function'>): AnalyzedRelation {
  const numbers = call.args.map((node) => evaluateInteger(context, node, true));
  // A fourth argument is Spark's number of partitions, and is ignored.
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

/** If `convert` is given, it casts each value to its column's type, so the rows need no common type of their own. */
export function analyzeValues(
  context: Context,
  node: Values,
  convert?: (value: Expr, position: number) => Expr,
): AnalyzedRelation {
  const resolver = new Resolver(context, ONE_ROW, { clause: 'in VALUES' });
  const width = node.rows[0]!.length;
  const rows = node.rows.map((row) => {
    if (row.length !== width) {
      invalid(`This row has ${row.length} values, and the first has ${width}.`, row[0] ?? node);
    }
    return row.map((item, i) => {
      const value = resolver.resolve(item);
      if (!isConstant(value)) invalid('VALUES takes only constants.', item);
      return convert ? withSpan(item, () => convert(value, i)) : value;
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
