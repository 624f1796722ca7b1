import { ArgumentError, asError, ServerError } from '../../errors.js';
import { expectMessage, type ProtocolVersion, quoteName } from '../../protocol/index.js';
import { onAbort } from '../waiting.js';
import type { Endpoint } from './address.js';
import { Connection } from './connection.js';
import type { NetworkSettings } from './settings.js';
import { TICK_MS } from './streams.js';

/** Connects and logs in, within the connect timeout. `closing` ends the connection, then or later. */
export async function openConnection(
  endpoint: Endpoint,
  version: ProtocolVersion,
  settings: NetworkSettings,
  closing: AbortSignal,
): Promise<Connection> {
  const connection = new Connection(endpoint, version, settings);
  const { connectTimeoutMs } = settings;
  // Counted in ticks, so that the time for which our own event loop is blocked is not held against the node.
  let leftMs = connectTimeoutMs;
  const timer = setInterval(() => {
    if ((leftMs -= TICK_MS) <= 0) connection.destroy(new Error(`no answer within ${connectTimeoutMs} ms`));
  }, TICK_MS);
  const closed = connection.closed.finally(onAbort(closing, (error) => connection.destroy(error)));
  try {
    // The user's SASL callbacks may never return.
    await Promise.race([logIn(connection, settings), closed.then((reason) => Promise.reject(reason))]);
    connection.publish('open');
    return connection;
  } catch (error) {
    connection.destroy(asError(error));
    // Throw the reason for closing: "ECONNREFUSED" says more than "the connection was lost".
    throw await closed;
  } finally {
    clearInterval(timer);
  }
}

async function logIn(
  connection: Connection,
  { compression, sasl, connectTimeoutMs }: NetworkSettings,
): Promise<void> {
  // THROW_ON_OVERLOAD stays off. The server then slows us down instead of dropping requests.
  const options = {
    CQL_VERSION: '3.0.0',
    DRIVER_NAME: 'ringwire',
    ...(compression === 'lz4' && { COMPRESSION: 'lz4' }),
  };
  let reply = await connection.request({ kind: 'startup', options }, connectTimeoutMs);
  if (reply.message.kind === 'ready') return;

  const { address } = connection;
  const { authenticator } = expectMessage(reply, 'authenticate');
  if (!sasl) throw new ArgumentError(`${address} asks for a login (${authenticator}). Pass credentials.`);
  const exchange = await saslStep(() => sasl({ authenticator, address }));
  let token = await saslToken(() => exchange.initialResponse());
  while (true) {
    reply = await connection.request({ kind: 'auth-response', token }, connectTimeoutMs);
    if (reply.message.kind !== 'auth-challenge') break;
    const challenge = reply.message.token;
    token = await saslToken(() => {
      if (exchange.evaluateChallenge) return exchange.evaluateChallenge(challenge);
      throw new Error(`${authenticator} sent a challenge, which needs a "sasl" with evaluateChallenge`);
    });
  }
  const last = expectMessage(reply, 'auth-success').token;
  await saslStep(() => exchange.onSuccess?.(last));
}

async function saslStep<T>(step: () => T | Promise<T>): Promise<T> {
  try {
    return await step();
  } catch (cause) {
    throw new ArgumentError(`The login failed in the client: ${asError(cause).message}`, { cause });
  }
}

function saslToken(step: () => unknown): Promise<Uint8Array | null> {
  return saslStep(async () => {
    const token = await step();
    if (token === null || token instanceof Uint8Array) return token;
    throw new Error('a SASL token must be a Uint8Array or null');
  });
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
