import { decodeRows, expectMessage } from '../../protocol/index.js';
import type { Connection } from './connection.js';

/** Reads a small system table of the node at the other end. The rows are not checked against `T`. */
export async function systemQuery<T>(connection: Connection, cql: string, ...texts: string[]): Promise<T[]> {
  const values = texts.map((text) => Buffer.from(text));
  const result = expectMessage(
    await connection.request({ kind: 'query', cql, values, consistency: 'ONE' }),
    'rows',
  );
  const names = result.columns?.map((column) => column.name) ?? [];
  return decodeRows(result).map((row) => Object.fromEntries(names.map((name, i) => [name, row[i]])) as T);
}
