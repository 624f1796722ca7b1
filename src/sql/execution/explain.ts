import { Table } from '../../client/index.js';
import { columnNames, displayTable } from '../../cluster/index.js';
import { explainFilters } from '../../reader/index.js';
import { inputsOf, type Plan, type QueryPlan, type Scan } from '../planning/plan.js';
import { isCount, type Read, type Stage } from '../planning/stages.js';
import { asScanOnly, optimize } from './query.js';
import type { Run } from './run.js';
import { sharersOf } from './staging.js';
import { cellName, requestOf } from './table-reads.js';

/** The steps of a query as a tree, with what is asked of each table. */
export async function explain(run: Run, query: QueryPlan): Promise<string> {
  const compiled = await optimize(run, query);
  const shared = await sharedReads(run, compiled.stages);
  const lines = ['== Physical Plan =='];
  const addLines = async (plan: Plan, lead: string, indent: string): Promise<void> => {
    const label =
      plan.kind === 'scan' ? await describeScan(run, plan, compiled.stages, shared) : describe(plan);
    const inputs = inputsOf(plan);
    if (label === undefined) return addLines(inputs[0]!, lead, indent);
    lines.push(lead + label);
    for (const [i, input] of inputs.entries()) {
      const isLast = i === inputs.length - 1;
      await addLines(input, indent + (isLast ? '+- ' : ':- '), indent + (isLast ? '   ' : ':  '));
    }
  };
  await addLines(compiled.query.plan, '', '');
  for (const { plan } of compiled.query.subqueries.values()) {
    lines.push('Subquery');
    await addLines(plan, '+- ', '   ');
  }
  lines.push(
    asScanOnly(compiled) ? 'Rows stream from Cassandra.' : 'DuckDB runs the query over the rows read.',
  );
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

/** The reads that a scan for another use of their table is sure to serve. */
async function sharedReads(run: Run, stages: readonly Stage[]): Promise<Set<Read>> {
  const pending = new Set(stages);
  const shared = new Set<Read>();
  for (const stage of pending) {
    pending.delete(stage);
    if (stage.kind !== 'read' || stage.keysSql) continue;
    for (const other of await sharersOf(run, stage, pending)) {
      pending.delete(other);
      shared.add(other);
    }
  }
  return shared;
}

async function describeScan(
  run: Run,
  scan: Scan,
  stages: readonly Stage[],
  shared: ReadonlySet<Read>,
): Promise<string> {
  const { schema, table } = scan.source;
  const stage = stages
    .map((each) => (each.kind === 'read' ? each : each.stop?.read))
    .find((each) => each?.scan === scan);
  if (!stage) return `${displayTable(schema)}, which is not read`;
  const request = requestOf(scan, stage.cells, run.signal);
  const isLookup = scan.lookup !== undefined && !shared.has(stage);
  const { pushed, local } = await explainFilters(Table.access(table).source, request, isLookup);
  const isPushedCount = isCount(stage) && local.length === 0;
  const list = (items: readonly string[]): string => `[${items.join(', ')}]`;
  return [
    isLookup
      ? `Cassandra Direct Join ${list(columnNames(schema.partitionKey))}: ${displayTable(schema)}`
      : `Cassandra Scan: ${displayTable(schema)}`,
    `Cassandra Filters: ${list(pushed.map(({ filter }) => filter))}`,
    ...(local.length > 0 ? [`Client Filters: ${list(local.map(({ filter }) => filter))}`] : []),
    `Requested Columns: ${list(isPushedCount ? ['RowCountRef'] : stage.cells.map(cellName))}`,
    ...(shared.has(stage) ? ['Shares Another Scan'] : []),
    ...(stages.includes(stage) ? [] : ['Stops At Limit']),
    ...(isPushedCount ? ['Pushed Count'] : []),
    ...(scan.limit === undefined ? [] : [`Pushed Limit: ${scan.limit}`]),
  ].join(' - ');
}
