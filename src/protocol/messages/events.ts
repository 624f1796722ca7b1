import { ProtocolError } from '../../errors.js';
import type { ByteReader } from '../byte-reader.js';
import { inet } from '../values/inet.js';

export interface SchemaChange {
  /** CREATED, UPDATED or DROPPED. */
  readonly change: string;
  /** KEYSPACE, TABLE, TYPE, FUNCTION or AGGREGATE. */
  readonly target: string;
  readonly keyspace: string;
  readonly name?: string;
  readonly argumentTypes?: readonly string[];
}

export type ServerEvent =
  | {
      readonly type: 'TOPOLOGY_CHANGE' | 'STATUS_CHANGE';
      /** NEW_NODE, REMOVED_NODE or MOVED_NODE; UP or DOWN. */
      readonly change: string;
      readonly host: string;
      readonly port: number;
    }
  | ({ readonly type: 'SCHEMA_CHANGE' } & SchemaChange);

export function readHost(reader: ByteReader): string {
  const bytes = reader.raw(reader.uint8());
  if (bytes.length === 0) throw new ProtocolError("A node's address is empty.");
  return String(inet.decode(bytes, 0, bytes.length));
}

function readPort(reader: ByteReader): number {
  const port = reader.int32();
  if (port < 0 || port > 0xffff) throw new ProtocolError(`${port} is not a port.`);
  return port;
}

export function readSchemaChange(reader: ByteReader): SchemaChange {
  const common = { change: reader.string(), target: reader.string(), keyspace: reader.string() };
  if (common.target === 'KEYSPACE') return common;
  const name = reader.string();
  const isRoutine = common.target === 'FUNCTION' || common.target === 'AGGREGATE';
  return isRoutine ? { ...common, name, argumentTypes: reader.stringList() } : { ...common, name };
}

export function readEvent(reader: ByteReader): ServerEvent {
  const type = reader.string();
  if (type === 'SCHEMA_CHANGE') return { type, ...readSchemaChange(reader) };
  if (type !== 'TOPOLOGY_CHANGE' && type !== 'STATUS_CHANGE') {
    throw new ProtocolError(`Unknown event "${type.slice(0, 100)}".`);
  }
  return { type, change: reader.string(), host: readHost(reader), port: readPort(reader) };
}
