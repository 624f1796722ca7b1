import { ArgumentError, asError, ServerError } from '../../errors.js';
import { expectMessage, type ProtocolVersion, quoteName } from '../../protocol/index.js';
import type { ClusterSettings } from '../settings.js';
import { onAbort } from '../waiting.js';
import type { Endpoint } from './address.js';
import { Connection } from './connection.js';

/** Connects and logs in, within the connect timeout. */
export async function openConnection(
  endpoint: Endpoint,
  version: ProtocolVersion,
  settings: ClusterSettings,
  signal: AbortSignal,
): Promise<Connection> {
  const connection = new Connection(endpoint, version, settings);
  const { connectTimeoutMs } = settings;
  const timer = setTimeout(
    () => connection.destroy(new Error(`no answer within ${connectTimeoutMs} ms`)),
    connectTimeoutMs,
  );
  const forget = onAbort(signal, (error) => connection.destroy(error));
  try {
    await logIn(connection, settings);
    return connection;
  } catch (error) {
    connection.destroy(asError(error));
    // The first reason: "ECONNREFUSED" says more than "the connection was lost".
    throw await connection.closed;
  } finally {
    clearTimeout(timer);
    forget();
  }
}

async function logIn(connection: Connection, { compression, credentials }: ClusterSettings): Promise<void> {
  // THROW_ON_OVERLOAD stays off. The server then slows us down instead of dropping requests.
  const options = {
    CQL_VERSION: '3.0.0',
    DRIVER_NAME: 'ringwire',
    ...(compression === 'lz4' && { COMPRESSION: 'lz4' }),
  };
  const reply = await connection.request({ kind: 'startup', options });
  if (reply.message.kind === 'ready') return;

  const { authenticator } = expectMessage(reply, 'authenticate');
  if (!credentials) {
    throw new ArgumentError(`${connection.address} asks for a login (${authenticator}). Pass credentials.`);
  }
  const token = Buffer.from(`\0${credentials.username}\0${credentials.password}`);
  expectMessage(await connection.request({ kind: 'auth-response', token }), 'auth-success');
}

export async function useKeyspace(connection: Connection, keyspace: string): Promise<void> {
  await connection.request({ kind: 'query', cql: `USE ${quoteName(keyspace)}`, consistency: 'ONE' });
}

/** Old servers wrap the refusal in a general error, so the text decides too. */
export function refusesVersion(error: unknown): boolean {
  return (
    error instanceof ServerError &&
    (error.code === 'PROTOCOL_ERROR' || /protocol version/i.test(error.message))
  );
}

/** Another node would refuse the same login. */
export function refusesLogin(error: unknown): boolean {
  return error instanceof ArgumentError || (error instanceof ServerError && error.code === 'BAD_CREDENTIALS');
}
