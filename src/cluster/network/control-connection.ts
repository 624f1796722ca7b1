import { asError, closedError, ConnectionError, type FailedAttempt } from '../../errors.js';
import type { ProtocolVersion, ServerEvent } from '../../protocol/index.js';
import { backoffMs, pause } from '../waiting.js';
import { type Endpoint, formatAddress, parseAddress, resolveEndpoint } from './address.js';
import type { Connection } from './connection.js';
import { openConnection, refusesLogin, refusesVersion } from './handshake.js';
import type { NetworkSettings } from './settings.js';

export interface ControlOwner {
  /** The nodes to try before the contact points. */
  knownEndpoints(): readonly Endpoint[];
  /** Reads the cluster's state through a new connection. If this throws, the next node is tried. */
  onConnected(connection: Connection, endpoint: Endpoint): Promise<void>;
  onEvent(event: ServerEvent): void;
}

export function noNodeAvailable(attempts: readonly FailedAttempt[]): ConnectionError {
  const lines = attempts.map(({ address, error }) => `\n  ${address}: ${error.message}`);
  const options = { attempts, cause: attempts[0]?.error };
  return new ConnectionError('NO_NODE_AVAILABLE', `No node could be reached.${lines.join('')}`, options);
}

/** The connection that receives events and reads system tables. It moves to another node when its own fails. */
export class ControlConnection {
  /** The protocol version. The option sets it, or else the first node that answers. */
  version: ProtocolVersion | undefined;
  private current: Connection | undefined;
  private attaching: Promise<Connection> | undefined;

  constructor(
    private readonly settings: NetworkSettings,
    private readonly owner: ControlOwner,
    private readonly closing: AbortSignal,
  ) {
    this.version = settings.protocolVersion;
  }

  connection(): Promise<Connection> {
    if (this.current?.isOpen) return Promise.resolve(this.current);
    return (this.attaching ??= this.attach().finally(() => (this.attaching = undefined)));
  }

  /** Runs `read`. If its node is lost, it runs again on another: at least once, and until `maxWaitMs` has passed. */
  async use<T>(read: (connection: Connection) => Promise<T>, maxWaitMs = 0): Promise<T> {
    const deadline = performance.now() + maxWaitMs;
    for (let failures = 1; ; failures++) {
      let connection: Connection | undefined;
      try {
        return await read((connection = await this.connection()));
      } catch (error) {
        if (!(error instanceof ConnectionError) || (failures > 1 && performance.now() >= deadline)) {
          throw error;
        }
        connection?.destroy(error);
      }
      await pause(backoffMs(failures), this.closing);
    }
  }

  /** Opens a further connection, in the protocol version that has been agreed. */
  openTo(endpoint: Endpoint): Promise<Connection> {
    return openConnection(endpoint, this.version ?? 4, this.settings, this.closing);
  }

  drop(): void {
    this.current?.destroy(new Error('its node could not describe the cluster'));
  }

  private async attach(): Promise<Connection> {
    const attempts: FailedAttempt[] = [];
    for await (const endpoint of this.candidates(attempts)) {
      if (this.closing.aborted) break;
      const address = formatAddress(endpoint);
      if (attempts.some((attempt) => attempt.address === address)) continue;
      try {
        return await this.attachTo(endpoint);
      } catch (error) {
        // A refused login is final only at the first connection. Later it may come from a node that has just started.
        if (!this.current && refusesLogin(error)) throw error;
        attempts.push({ address, error: asError(error) });
      }
    }
    throw this.closing.aborted ? closedError() : noNodeAvailable(attempts);
  }

  private async *candidates(attempts: FailedAttempt[]): AsyncGenerator<Endpoint> {
    yield* this.owner.knownEndpoints();
    for (const address of this.settings.contactPoints) {
      yield* await resolveEndpoint(parseAddress(address)).catch((error: unknown) => {
        attempts.push({ address, error: asError(error) });
        return [];
      });
    }
  }

  private async attachTo(endpoint: Endpoint): Promise<Connection> {
    const connection = await this.negotiate(endpoint);
    try {
      connection.onEvent = (event) => this.owner.onEvent(event);
      await connection.request({
        kind: 'register',
        events: ['TOPOLOGY_CHANGE', 'STATUS_CHANGE', 'SCHEMA_CHANGE'],
      });
      await this.owner.onConnected(connection, endpoint);
      this.closing.throwIfAborted();
    } catch (error) {
      connection.destroy(asError(error));
      throw error;
    }
    this.version ??= connection.version;
    this.current = connection;
    void connection.closed.then(() => this.recover());
    return connection;
  }

  private async negotiate(endpoint: Endpoint): Promise<Connection> {
    try {
      return await openConnection(endpoint, this.version ?? 5, this.settings, this.closing);
    } catch (error) {
      if (this.version !== undefined || !refusesVersion(error)) throw error;
      return openConnection(endpoint, 4, this.settings, this.closing);
    }
  }

  private async recover(): Promise<void> {
    for (let failures = 1; !this.closing.aborted && !this.current?.isOpen; failures++) {
      // Requests report an outage to their callers, so a failure here is only a reason to try again.
      await pause(backoffMs(failures), this.closing)
        .then(() => this.connection())
        .catch(() => undefined);
    }
  }
}
