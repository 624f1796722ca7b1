import { Table } from '../../client/index.js';
import { columnNames, displayTable } from '../../cluster/index.js';
import { explainFilters } from '../../reader/index.js';
import type { CompiledQuery, Stage } from '../planning/compiler.js';
import { inputsOf, type Plan, type QueryPlan, type Scan } from '../planning/plan.js';
import { asScanOnly, optimize } from './query.js';
import type { Run } from './run.js';
import { isCount } from './staging.js';
import { cellName, requestOf } from './table-reads.js';

/** The steps of a query as a tree, with what is asked of each table. No row is read. */
export async function explain(run: Run, query: QueryPlan): Promise<string> {
  const compiled = await optimize(run, query);
  const lines = ['== Physical Plan =='];
  const addLines = async (plan: Plan, lead: string, indent: string): Promise<void> => {
    const label = plan.kind === 'scan' ? await describeScan(run, plan, compiled) : describe(plan);
    const inputs = inputsOf(plan);
    if (label === undefined) return addLines(inputs[0]!, lead, indent);
    lines.push(lead + label);
    for (const [i, input] of inputs.entries()) {
      const isLast = i === inputs.length - 1;
      await addLines(input, indent + (isLast ? '+- ' : ':- '), indent + (isLast ? '   ' : ':  '));
    }
  };
  await addLines(query.plan, '', '');
  for (const { plan } of query.subqueries.values()) {
    lines.push('Subquery');
    await addLines(plan, '+- ', '   ');
  }
  lines.push(asScanOnly(query) ? 'Rows stream from Cassandra.' : 'DuckDB runs the query over the rows read.');
  return lines.join('\n');
}

/** The label of a step in EXPLAIN, or `undefined` if the step is not worth showing. */
function describe(plan: Exclude<Plan, Scan>): string | undefined {
  switch (plan.kind) {
    case 'read':
      return plan.label;
    case 'project':
      return plan.items.length > 0 ? 'Project' : undefined;
    case 'filter':
      return plan.conditions.length > 0 ? 'Filter' : undefined;
    case 'join':
      return `Join (${plan.type})`;
    case 'set-operation':
      return plan.operator;
    case 'limit':
      return `Limit ${plan.limit ?? 'all'}${plan.offset > 0 ? `, offset ${plan.offset}` : ''}`;
    case 'window':
      return 'Window';
    case 'aggregate':
      return 'Aggregate';
    case 'unnest':
      return 'Generate';
    case 'sort':
      return 'Sort';
    case 'materialize':
      return undefined;
  }
}

async function describeScan(run: Run, scan: Scan, { stages }: CompiledQuery): Promise<string> {
  const { schema, table } = scan.source;
  const stage = stages.find(
    (each): each is Stage & { kind: 'read' } => each.kind === 'read' && each.scan === scan,
  );
  if (!stage) return `${displayTable(schema)}, which is not read`;
  const request = requestOf(scan, stage.cells, run.signal);
  const { pushed, local } = await explainFilters(
    Table.access(table).source,
    request,
    scan.lookup !== undefined,
  );
  const isPushedCount = isCount(stage) && local.length === 0;
  const list = (items: readonly string[]): string => `[${items.join(', ')}]`;
  return [
    scan.lookup
      ? `Cassandra Direct Join ${list(columnNames(schema.partitionKey))}: ${displayTable(schema)}`
      : `Cassandra Scan: ${displayTable(schema)}`,
    `Cassandra Filters: ${list(pushed.map(({ filter }) => filter))}`,
    ...(local.length > 0 ? [`Client Filters: ${list(local.map(({ filter }) => filter))}`] : []),
    `Requested Columns: ${list(isPushedCount ? ['RowCountRef'] : stage.cells.map(cellName))}`,
    ...(isPushedCount ? ['Pushed Count'] : []),
    ...(scan.limit === undefined ? [] : [`Pushed Limit: ${scan.limit}`]),
  ].join(' - ');
}
