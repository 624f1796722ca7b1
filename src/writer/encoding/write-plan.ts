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
import { type PartialRow, partialRows } from './partial-rows.js';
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
  /** For rows that lack clustering values. The first that matches applies. */
  readonly partials: readonly (PartialRow & { readonly statement: StatementPlan })[];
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

/** For writes whose rows may have been read from a table. A read repeats a static cell in each row of its partition. */
export function staticCounterWarning(columns: readonly ColumnSchema[]): string | undefined {
  const counter = columns.find(({ kind, type }) => kind === 'static' && type.kind === 'counter');
  if (!counter || !columns.some(({ kind }) => kind === 'clustering')) return undefined;
  return (
    `Static counter "${counter.name}" is added to once for each row. If the rows were read from a table, where each ` +
    "repeats its partition's total, that multiplies the total. A copy adds it only once."
  );
}

/** A compact table has no row markers, so a row exists only through its cells, unless the table has none to set. */
export function needsValue(table: TableSchema): boolean {
  return Boolean(table.isCompact) && !table.columns.every(isKey);
}

export function isWholeList({ column, op = 'overwrite' }: Target): boolean {
  return column.type.kind === 'list' && isMultiCell(column.type) && op === 'overwrite';
}

export function statementsOf({ statement, partials }: WritePlan): StatementPlan[] {
  return [statement, ...partials.map((partial) => partial.statement)];
}

/** Which of `statementsOf` writes this row. */
export function statementNumber({ partials }: WritePlan, values: readonly unknown[]): number {
  for (let i = 0; i < partials.length; i++) if (partials[i]!.matches(values)) return i + 1;
  return 0;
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
  if (cells.length === 0 && needsValue(table)) {
    throw new ArgumentError(
      `${displayTable(table)} has compact storage, where a row cannot be only a key. Choose another column too.`,
    );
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
  return {
    kind,
    targets,
    ...layout,
    statement: statementFor(targets),
    partials: partialRows(table, targets).map((each) => ({ ...each, statement: statementFor(each.targets) })),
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
  checkDeleteKey(table, targets, key, options);

  const kind = withTimes(hasCounters(table) ? WRITE_KINDS.counter : WRITE_KINDS.plain, options);
  const { timestamp, consistency } = options;
  checkCombination(table, kind, false, { timestamp, consistency });
  const { times, ...layout } = layOut(selectors, kind, { timestamp });
  return { kind, targets, ...layout, statement: deleteStatement(table, targets, cells, times), partials: [] };
}

/** The targets must be all of `key`, or for whole rows a prefix of it that has a clustering column. */
function checkDeleteKey(
  table: TableSchema,
  targets: readonly Target[],
  key: readonly ColumnSchema[],
  { columns, scope }: DeleteOptions<unknown>,
): void {
  requireKey(table, targets, table.partitionKey);
  if (columns) {
    requireKey(table, targets, key, ' Cells can be deleted only from single rows.');
  } else if (scope === 'row') {
    requireKey(table, targets, key, " With scope: 'row', a key names one row.");
  } else if (targets.length === table.partitionKey.length) {
    requireKey(table, targets, key, " To delete every row of these partitions, pass scope: 'partition'.");
  } else {
    requireKey(table, targets, key.slice(0, targets.length), ' A clustering prefix cannot skip a column.');
  }
}

function toTargets(table: TableSchema, selectors: readonly Selector[]): Target[] {
  if (table.isView) {
    throw new ArgumentError(`${displayTable(table)} is a materialized view. Write to its base table.`);
  }
  if (table.isVirtual) {
    throw new ArgumentError(
      `${displayTable(table)} is a virtual table, which stores no rows. For the few that take changes, use execute.`,
    );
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
    ...(!kind.counter && !kind.conditional && { hasOurTimestamps: options.timestamp == null }),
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
