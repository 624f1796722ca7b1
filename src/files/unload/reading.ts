import { displayTable, isKey } from '../../cluster/index.js';
import { ArgumentError, SchemaError } from '../../errors.js';
import { mapperOfForm, type RawRows, type ResultColumn } from '../../mapping/index.js';
import { type CqlType, isMultiCell, sharesEncoding } from '../../protocol/index.js';
import {
  cellOf,
  type Output,
  planRequest,
  Queries,
  type ReadRequest,
  resolveSelect,
  type TableSource,
} from '../../reader/index.js';
import type { UnloadOptions } from './options.js';

export interface PreparedRead {
  readonly queries: Queries;
  /** The leading cells of each row. They have the names of the table's columns, whatever its mapper calls them. */
  readonly columns: readonly ResultColumn[];
}

/** `withKey` also fetches the partition key, whose token shows how far a range has come. */
export async function prepareRead(
  source: TableSource,
  request: ReadRequest,
  withKey: boolean,
  { preserve = [], onNote }: Pick<UnloadOptions, 'preserve' | 'onNote'>,
): Promise<PreparedRead> {
  const { plan, columns } = await source.withSchema((table) => {
    const { outputs: chosen, properties } = request.select
      ? resolveSelect(table, request.select, mapperOfForm(request))
      : { outputs: table.columns.map((column): Output => ({ column })), properties: [] };
    const outputs = [...chosen, ...timesOf(chosen, preserve, source.cluster.oldestVersion >= 5, onNote)];
    const key = table.partitionKey.filter((column) => withKey && cellOf(outputs, column) < 0);
    return {
      plan: planRequest(source, table, request, [...outputs, ...key.map((column) => ({ column }))]),
      columns: outputs.map((output, i) => ({
        name: output.time ? (properties[i] ?? `${output.time}(${output.column.name})`) : output.column.name,
        type: typeOf(output),
      })),
    };
  }, request.retries);
  if (columns.length === 0) throw new ArgumentError('Option "select" names no column.');
  const duplicate = columns.find(({ name }, i) => columns.findIndex((other) => other.name === name) < i);
  if (duplicate) throw new ArgumentError(`Two selected values would both be written as "${duplicate.name}".`);
  return { queries: await Queries.prepare(source.cluster, plan, request), columns };
}

/** `elementTimes` says whether the server can tell the times of an unfrozen collection, as Cassandra 5 can. */
function timesOf(
  chosen: readonly Output[],
  preserve: NonNullable<UnloadOptions['preserve']>,
  elementTimes: boolean,
  onNote: UnloadOptions['onNote'],
): Output[] {
  if (preserve.length === 0) return [];
  const cells = chosen.filter(({ column, time }) => !time && !isKey(column)).map(({ column }) => column);
  if (cells.some(({ type }) => type.kind === 'counter')) {
    throw new ArgumentError('Counters have no TTL or write time to preserve.');
  }
  const timed = cells.filter(({ type }) => elementTimes || !isMultiCell(type));
  if (timed.length === 0) {
    throw new ArgumentError('Option "preserve" would do nothing, as no column has times that can be read.');
  }
  for (const { name } of cells.filter((cell) => !timed.includes(cell))) {
    onNote?.(
      `Before Cassandra 5, the times of "${name}" cannot be read. A load gives it the latest of its row.`,
    );
  }
  const times = (['timestamp', 'ttl'] as const).filter((time) => preserve.includes(time));
  return timed.flatMap((column) =>
    times.map((time): Output => ({ column, time: time === 'ttl' ? time : 'writetime' })),
  );
}

function typeOf({ column, time }: Output): CqlType {
  if (!time) return column.type;
  const element: CqlType = { kind: time === 'ttl' ? 'int' : 'bigint' };
  return isMultiCell(column.type) ? { kind: 'list', element } : element;
}

/** Returns a check that refuses a page whose bytes would be formatted as the wrong type. */
export function typeGuard({ queries, columns }: PreparedRead): (page: RawRows) => void {
  let checked: RawRows['columns'] | undefined;
  return (page) => {
    if (page.columns === checked) return;
    const changed = columns.find(({ type }, i) => !sharesEncoding(page.columns[i]!.type, type));
    if (changed) {
      const message = `Column "${changed.name}" of ${displayTable(queries.plan.table)} changed its type while it was read.`;
      throw new SchemaError('SCHEMA_CHANGED', message);
    }
    checked = page.columns;
  };
}
