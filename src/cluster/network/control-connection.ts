import { asError, closedError, ConnectionError, type FailedAttempt } from '../../errors.js';
import type { ProtocolVersion, ServerEvent } from '../../protocol/index.js';
import type { ClusterSettings } from '../settings.js';
import { backoffMs, pause } from '../waiting.js';
import { type Endpoint, formatAddress, parseAddress, resolveEndpoint } from './address.js';
import type { Connection } from './connection.js';
import { openConnection, refusesLogin, refusesVersion } from './handshake.js';

export interface ControlOwner {
  /** The nodes to try before the contact points. */
  knownEndpoints(): readonly Endpoint[];
  /** Reads the cluster's state through a new connection. If this throws, the next node is tried. */
  attached(connection: Connection, endpoint: Endpoint): Promise<void>;
  heard(event: ServerEvent): void;
}

export function noNodeAvailable(attempts: readonly FailedAttempt[]): ConnectionError {
  const lines = attempts.map(({ address, error }) => `\n  ${address}: ${error.message}`);
  const options = { attempts, cause: attempts[0]?.error };
  return new ConnectionError('NO_NODE_AVAILABLE', `No node could be reached.${lines.join('')}`, options);
}

/** The connection that hears events and reads system tables. It moves to another node when its own fails. */
export class ControlConnection {
  /** Fixed by the option, or else by the first node that answers. */
  version: ProtocolVersion | undefined;
  private current: Connection | undefined;
  private attaching: Promise<Connection> | undefined;

  constructor(
    private readonly settings: ClusterSettings,
    private readonly owner: ControlOwner,
    private readonly closing: AbortSignal,
  ) {
    this.version = settings.protocolVersion;
  }

  connection(): Promise<Connection> {
    if (this.current?.isOpen) return Promise.resolve(this.current);
    return (this.attaching ??= this.attach().finally(() => (this.attaching = undefined)));
  }

  /** Runs `read`, and if the node is lost meanwhile, on others: once, and then for as long as `patienceMs` lasts. */
  async use<T>(read: (connection: Connection) => Promise<T>, patienceMs = 0): Promise<T> {
    const deadline = performance.now() + patienceMs;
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
        // Later on, one node's refusal may only mean that it has just started.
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
      connection.onEvent = (event) => this.owner.heard(event);
      await connection.request({
        kind: 'register',
        events: ['TOPOLOGY_CHANGE', 'STATUS_CHANGE', 'SCHEMA_CHANGE'],
      });
      await this.owner.attached(connection, endpoint);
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
      // Requests report an outage themselves. Here there is nobody to tell, so a failure only means "again".
      await pause(backoffMs(failures), this.closing)
        .then(() => this.connection())
        .catch(() => undefined);
    }
  }
}
