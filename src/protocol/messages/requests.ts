import { types } from 'node:util';
import { ArgumentError } from '../../errors.js';
import { checkArray, checkBytes, checkInteger, checkObject, checkText, wrongArgument } from '../arguments.js';
import type { ByteWriter } from '../byte-writer.js';
import type { ProtocolVersion } from '../framing/envelope.js';
import { CONSISTENCIES, type Consistency, type SerialConsistency } from './consistency.js';

/** An encoded value. `null` deletes a cell; `undefined` leaves it unset. */
export type Cell = Uint8Array | null | undefined;

/** Items that are already in wire form, and copy themselves straight into the request. */
export interface Prewritten {
  readonly count: number;
  writeTo(out: ByteWriter): void;
}

/** This is empty in the published types, so that users are not offered what only ringwire's own writer can make. */
interface InternalCells {
  /** @internal */
  prewritten: Prewritten;
}

export type BatchType = 'logged' | 'unlogged' | 'counter';
export type EventType = 'TOPOLOGY_CHANGE' | 'STATUS_CHANGE' | 'SCHEMA_CHANGE';

export interface BatchParameters {
  readonly consistency: Consistency;
  readonly serialConsistency?: SerialConsistency;
  /** Microseconds since 1970. */
  readonly timestamp?: number | bigint;
  /** v5 only. */
  readonly keyspace?: string;
  /** v5 only. */
  readonly nowInSeconds?: number;
}

export interface QueryParameters extends BatchParameters {
  readonly values?: readonly Cell[] | ReadonlyMap<string, Cell> | InternalCells[keyof InternalCells];
  readonly skipMetadata?: boolean;
  readonly pageSize?: number;
  readonly pagingState?: Uint8Array;
}

export interface BatchEntry {
  /** CQL text, or the id of a prepared statement. */
  readonly statement: string | Uint8Array;
  readonly values: readonly Cell[] | InternalCells[keyof InternalCells];
}

export type Request = {
  readonly tracing?: boolean;
  readonly customPayload?: ReadonlyMap<string, Uint8Array | null>;
} & (
  | { readonly kind: 'options' }
  | { readonly kind: 'startup'; readonly options: Readonly<Record<string, string>> }
  | { readonly kind: 'auth-response'; readonly token: Uint8Array | null }
  | { readonly kind: 'register'; readonly events: readonly EventType[] }
  | { readonly kind: 'prepare'; readonly cql: string; readonly keyspace?: string }
  | ({ readonly kind: 'query'; readonly cql: string } & QueryParameters)
  | ({
      readonly kind: 'execute';
      readonly id: Uint8Array;
      readonly resultMetadataId?: Uint8Array;
    } & QueryParameters)
  | ({
      readonly kind: 'batch';
      readonly type: BatchType;
      readonly entries: readonly BatchEntry[] | InternalCells[keyof InternalCells];
    } & BatchParameters)
);

export const OPCODES: Record<Request['kind'], number> = {
  startup: 0x01,
  options: 0x05,
  query: 0x07,
  prepare: 0x09,
  execute: 0x0a,
  register: 0x0b,
  batch: 0x0d,
  'auth-response': 0x0f,
};

export const BATCH_TYPES: readonly BatchType[] = ['logged', 'unlogged', 'counter'];

const MAX_INT = 2 ** 31 - 1;

const QueryFlag = {
  values: 0x01,
  skipMetadata: 0x02,
  pageSize: 0x04,
  pagingState: 0x08,
  serialConsistency: 0x10,
  timestamp: 0x20,
  names: 0x40,
  keyspace: 0x80,
  nowInSeconds: 0x100,
} as const;

export function writeRequestBody(out: ByteWriter, request: Request, version: ProtocolVersion): void {
  if (request.customPayload) writeNamedCells(out, request.customPayload, 'customPayload');
  switch (request.kind) {
    case 'options':
      break;
    case 'startup':
      checkObject('options', request.options);
      out.count(Object.keys(request.options).length, 'options');
      for (const text of Object.entries(request.options).flat()) out.string(checkText('An option', text));
      break;
    case 'auth-response':
      out.bytes(request.token === null ? null : checkBytes('token', request.token));
      break;
    case 'register':
      checkArray('events', request.events);
      out.count(request.events.length, 'events');
      for (const event of request.events) out.string(checkText('An event', event));
      break;
    case 'prepare':
      out.longString(checkText('cql', request.cql));
      if (version >= 5) out.int32(request.keyspace === undefined ? 0 : 1);
      else if (request.keyspace !== undefined) throw needsV5();
      if (request.keyspace !== undefined) out.string(checkText('keyspace', request.keyspace));
      break;
    case 'query':
      out.longString(checkText('cql', request.cql));
      writeParameters(out, request, version);
      break;
    case 'execute':
      out.shortBytes(checkBytes('id', request.id));
      if (version >= 5) {
        out.shortBytes(checkBytes('resultMetadataId', request.resultMetadataId ?? Buffer.alloc(0)));
      }
      writeParameters(out, request, version);
      break;
    case 'batch':
      out.uint8(codeOf(BATCH_TYPES, request.type));
      writeEntries(out, request.entries);
      writeParameters(out, request, version);
  }
}

/** Starts a batch entry. Its value count and values follow. */
export function writeEntryStatement(out: ByteWriter, statement: string | Uint8Array): void {
  out.uint8(typeof statement === 'string' ? 0 : 1);
  if (typeof statement === 'string') out.longString(statement);
  else out.shortBytes(checkBytes("A statement's id", statement));
}

function writeEntries(out: ByteWriter, entries: readonly BatchEntry[] | Prewritten): void {
  writeCounted(out, entries, 'statements in a batch', ({ statement, values }) => {
    writeEntryStatement(out, statement);
    writeCells(out, values);
  });
}

function writeCells(out: ByteWriter, cells: readonly Cell[] | Prewritten): void {
  writeCounted(out, cells, 'values', (cell) => writeValue(out, cell));
}

function writeValue(out: ByteWriter, cell: Cell): void {
  out.bytes(cell === null || cell === undefined ? cell : checkBytes('An encoded value', cell));
}

function writeCounted<T>(
  out: ByteWriter,
  items: readonly T[] | Prewritten,
  what: string,
  write: (item: T) => void,
): void {
  checkObject(what, items, 'an array');
  if ('writeTo' in items) {
    out.count(items.count, what);
    items.writeTo(out);
  } else {
    checkArray(what, items);
    out.count(items.length, what);
    for (const item of items) write(item);
  }
}

function writeNamedCells(out: ByteWriter, cells: ReadonlyMap<string, Cell>, what: string): void {
  if (!types.isMap(cells)) throw wrongArgument(what, 'a Map', cells);
  writeCounted(out, [...cells], 'named values', ([name, cell]) => {
    out.string(checkText('A name', name));
    writeValue(out, cell);
  });
}

function writeParameters(out: ByteWriter, parameters: QueryParameters, version: ProtocolVersion): void {
  const { values, pageSize, pagingState, serialConsistency, timestamp, keyspace, nowInSeconds } = parameters;
  if (values !== undefined) checkObject('values', values, 'an array or a Map');
  const flags =
    (values ? QueryFlag.values : 0) |
    (values && 'get' in values ? QueryFlag.names : 0) |
    (parameters.skipMetadata ? QueryFlag.skipMetadata : 0) |
    (pageSize === undefined ? 0 : QueryFlag.pageSize) |
    (pagingState ? QueryFlag.pagingState : 0) |
    (serialConsistency ? QueryFlag.serialConsistency : 0) |
    (timestamp === undefined ? 0 : QueryFlag.timestamp) |
    (keyspace === undefined ? 0 : QueryFlag.keyspace) |
    (nowInSeconds === undefined ? 0 : QueryFlag.nowInSeconds);

  out.uint16(codeOf(CONSISTENCIES, parameters.consistency));
  if (version >= 5) out.int32(flags);
  else if (flags >= QueryFlag.keyspace) throw needsV5();
  else out.uint8(flags);

  if (values && 'get' in values) writeNamedCells(out, values, 'values');
  else if (values) writeCells(out, values);
  if (pageSize !== undefined) out.int32(checkInteger('pageSize', pageSize, 1, MAX_INT));
  if (pagingState) out.bytes(checkBytes('pagingState', pagingState));
  if (serialConsistency) out.uint16(codeOf(CONSISTENCIES, serialConsistency));
  if (timestamp !== undefined) out.int64(checkTimestamp(timestamp));
  if (keyspace !== undefined) out.string(checkText('keyspace', keyspace));
  if (nowInSeconds !== undefined) out.int32(checkInteger('nowInSeconds', nowInSeconds, 0, MAX_INT));
}

function checkTimestamp(micros: number | bigint): number | bigint {
  if (typeof micros === 'bigint' ? BigInt.asIntN(64, micros) === micros : Number.isSafeInteger(micros)) {
    return micros;
  }
  throw wrongArgument('timestamp', 'a safe integer or a bigint of 64 bits', micros);
}

function codeOf(names: readonly string[], name: string): number {
  const code = names.indexOf(name);
  if (code < 0) throw new ArgumentError(`"${name}" is not one of ${names.join(', ')}.`);
  return code;
}

function needsV5(): ArgumentError {
  return new ArgumentError('A keyspace or nowInSeconds on a request needs protocol v5.');
}
