// Checks what is asked against the table, and chooses the statements. Nothing here touches the network.
import {
  columnNames,
  type ColumnSchema,
  displayTable,
  isKey,
  requireColumn,
  type TableSchema,
} from '../../cluster/index.js';
import { ArgumentError } from '../../errors.js';
import { type CollectionOp, type Selector, toSelector, type ValueSource } from '../../mapping/index.js';
import { formatType, isCollection, isMultiCell } from '../../protocol/index.js';
import type { DeleteOptions, SaveOptions } from '../options.js';
import { WRITE_KINDS, type WriteKind } from '../write-kinds.js';
import {
  deleteStatement,
  insertStatement,
  type StatementPlan,
  staticPart,
  type Target,
  type Times,
  updateStatement,
} from './statements.js';
import { perRowSource } from './times.js';

export interface WritePlan {
  readonly kind: WriteKind;
  readonly targets: readonly Target[];
  /** What is taken from each row: a value for each target, then any TTL and timestamp of its own. */
  readonly sources: readonly ValueSource[];
  /** The TTL and timestamp that all rows share, in the places after the sources. */
  readonly constants: readonly unknown[];
  readonly statement: StatementPlan;
  /** For rows that have only a partition key and static columns. */
  readonly staticStatement?: StatementPlan;
  /** The same write for some of the targets. Absent for a delete. */
  readonly statementFor?: (targets: readonly Target[]) => StatementPlan;
}

const ALLOWED_OPS: Partial<Record<string, readonly CollectionOp[]>> = {
  list: ['overwrite', 'append', 'add', 'prepend', 'remove'],
  set: ['overwrite', 'append', 'add', 'remove'],
  map: ['overwrite', 'append', 'add', 'removeKeys'],
};

/** DataStax Enterprise adds this column for searching. It cannot be written. */
const SEARCH_COLUMN = 'solr_query';

export function defaultColumns(table: TableSchema): string[] {
  return columnNames(table.columns).filter((name) => name !== SEARCH_COLUMN);
}

export function hasCounters(table: TableSchema): boolean {
  return table.columns.some((column) => column.type.kind === 'counter');
}

export function isWholeList({ column, op = 'overwrite' }: Target): boolean {
  return column.type.kind === 'list' && isMultiCell(column.type) && op === 'overwrite';
}

export function planSave(table: TableSchema, options: SaveOptions<unknown>): WritePlan {
  const selectors = (options.columns ?? defaultColumns(table)).map(toSelector);
  const targets = toTargets(table, selectors);
  const cells = targets.filter(({ column }) => !isKey(column));
  const onlyStatic = cells.length > 0 && staticPart(targets).length === targets.length;
  requireKey(
    table,
    targets,
    onlyStatic ? table.partitionKey : [...table.partitionKey, ...table.clusteringKey],
  );
  checkOperators(targets);

  const kind = withTimes(kindOf(table, targets, options), options);
  const modifies = targets.some(({ op = 'overwrite' }) => op !== 'overwrite');
  checkCombination(table, kind, modifies, options);
  if (kind.counter && cells.length === 0) {
    throw new ArgumentError('Choose at least one counter column to save.');
  }
  if (
    cells.length > 0 &&
    !onlyStatic &&
    cells.every(({ column }) => column.kind === 'static') &&
    (modifies || kind.counter)
  ) {
    throw new ArgumentError('To change only static columns, leave the clustering columns out of "columns".');
  }

  const { times, ...layout } = layOut(selectors, kind, options);
  const statementFor = (chosen: readonly Target[]): StatementPlan =>
    modifies || kind.counter
      ? updateStatement(table, chosen, times)
      : insertStatement(table, chosen, times, kind.conditional);
  const mixed = !onlyStatic && cells.some(({ column }) => column.kind === 'static');
  return {
    kind,
    targets,
    ...layout,
    statement: statementFor(targets),
    staticStatement: mixed ? statementFor(staticPart(targets)) : undefined,
    statementFor,
  };
}

export function planDelete(table: TableSchema, options: DeleteOptions<unknown>): WritePlan {
  const cells = (options.columns ?? []).map((name) => requireColumn(table, name));
  if (options.columns?.length === 0) {
    throw new ArgumentError('"columns" is empty. To delete whole rows, leave it out.');
  }
  const keyCell = cells.find(isKey);
  if (keyCell) {
    throw new ArgumentError(`"columns" names the cells to delete, but "${keyCell.name}" is in the key.`);
  }

  const wholePartition = options.scope === 'partition';
  const onlyStatic = cells.length > 0 && cells.every((cell) => cell.kind === 'static');
  if (wholePartition && cells.length > 0 && !onlyStatic && table.clusteringKey.length > 0) {
    throw new ArgumentError(
      'Only static cells can be deleted by partition. The others need the whole primary key.',
    );
  }
  const key =
    wholePartition || onlyStatic ? table.partitionKey : [...table.partitionKey, ...table.clusteringKey];
  const selectors = (options.keyColumns ?? columnNames(key)).map(toSelector);
  const targets = toTargets(table, selectors);
  const stray = targets.find(({ column }) => !key.includes(column));
  if (stray) {
    throw new ArgumentError(
      `"${stray.column.name}" is not in the key of this delete: ${columnNames(key).join(', ')}.`,
    );
  }
  requireKey(table, targets, key, " To delete whole partitions, pass scope: 'partition'.");

  const kind = withTimes(hasCounters(table) ? WRITE_KINDS.counter : WRITE_KINDS.plain, options);
  const { timestamp, consistency } = options;
  checkCombination(table, kind, false, { timestamp, consistency });
  const { times, ...layout } = layOut(selectors, kind, { timestamp });
  return { kind, targets, ...layout, statement: deleteStatement(table, targets, cells, times) };
}

function toTargets(table: TableSchema, selectors: readonly Selector[]): Target[] {
  if (table.isView) {
    throw new ArgumentError(`${displayTable(table)} is a materialized view. Write to its base table.`);
  }
  return selectors.map(({ column, op }, source) => {
    if (selectors.findIndex((each) => each.column === column) < source) {
      throw new ArgumentError(`Column "${column}" is chosen twice.`);
    }
    return { column: requireColumn(table, column), source, op };
  });
}

function requireKey(
  table: TableSchema,
  targets: readonly Target[],
  key: readonly ColumnSchema[],
  advice = '',
): void {
  const missing = key.filter((column) => !targets.some((target) => target.column === column));
  if (missing.length === 0) return;
  const names = missing.map(({ name }) => `"${name}"`).join(', ');
  throw new ArgumentError(
    `The chosen columns lack ${names} of the primary key of ${displayTable(table)}.${advice}`,
  );
}

function checkOperators(targets: readonly Target[]): void {
  const problems = targets.flatMap(({ column: { name, type }, op }) => {
    const allowed = !isCollection(type) ? [] : isMultiCell(type) ? ALLOWED_OPS[type.kind]! : ['overwrite'];
    if (op === undefined || allowed.includes(op)) return [];
    const advice = allowed.length > 0 ? `It takes ${allowed.join(', ')}.` : 'It is not a collection.';
    return `Cannot use "${op}" on column "${name}" (${formatType(type)}). ${advice}`;
  });
  if (problems.length > 0) throw new ArgumentError(problems.join('\n'));
}

function kindOf(table: TableSchema, targets: readonly Target[], options: SaveOptions<unknown>): WriteKind {
  const listOps = targets.flatMap(({ column, op }) => (column.type.kind === 'list' ? (op ?? []) : []));
  if (hasCounters(table)) return WRITE_KINDS.counter;
  if (options.ifNotExists) return WRITE_KINDS.conditional;
  if (listOps.some((op) => op === 'append' || op === 'add' || op === 'prepend')) {
    return WRITE_KINDS.listAppend;
  }
  return listOps.includes('remove') ? WRITE_KINDS.listRemove : WRITE_KINDS.plain;
}

function withTimes(kind: WriteKind, options: Pick<SaveOptions<unknown>, 'ttl' | 'timestamp'>): WriteKind {
  return {
    ...kind,
    ...(!kind.counter && !kind.conditional && { stampedByUs: options.timestamp == null }),
    hasTtlPerRow: perRowSource(options.ttl) !== undefined,
    hasTimestampPerRow: perRowSource(options.timestamp) !== undefined,
  };
}

function checkCombination(
  table: TableSchema,
  kind: WriteKind,
  modifies: boolean,
  options: SaveOptions<unknown>,
): void {
  const { ttl, timestamp, ifNotExists, consistency } = options;
  const forbid = (condition: unknown, message: string): void => {
    if (condition) throw new ArgumentError(message);
  };
  const counters = `${displayTable(table)} has counters, which cannot be written with`;
  forbid(kind.counter && ttl != null, `${counters} a TTL.`);
  forbid(kind.counter && timestamp != null, `${counters} a timestamp.`);
  forbid(kind.counter && ifNotExists, `${counters} ifNotExists.`);
  forbid(kind.counter && consistency === 'ANY', `${counters} consistency ANY.`);
  forbid(
    ifNotExists && timestamp != null,
    'ifNotExists cannot be combined with a timestamp: the server sets its own.',
  );
  forbid(
    ifNotExists && modifies,
    'ifNotExists cannot be combined with a collection operator other than overwrite.',
  );
  forbid(
    consistency?.endsWith('SERIAL'),
    `${consistency ?? ''} is not a consistency for writes. Use serialConsistency.`,
  );
}

function layOut(
  selectors: readonly Selector[],
  kind: WriteKind,
  options: Pick<SaveOptions<unknown>, 'ttl' | 'timestamp'>,
): Pick<WritePlan, 'sources' | 'constants'> & { times: Times } {
  const sources: ValueSource[] = [...selectors];
  const constants: unknown[] = [];
  const bound = (['ttl', 'timestamp'] as const).filter((time) =>
    time === 'ttl' ? options.ttl != null : !kind.counter && !kind.conditional,
  );
  const times: { ttl?: number; timestamp?: number } = {};
  for (const time of bound) {
    const from = perRowSource(options[time]);
    if (from !== undefined) times[time] = sources.push({ from }) - 1;
  }
  for (const time of bound) times[time] ??= sources.length + constants.push(options[time]) - 1;
  return { sources, constants, times };
}
