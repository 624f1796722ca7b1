import type { SchemaChange, ServerEvent } from '../../protocol/index.js';
import { type Endpoint, formatAddress } from '../network/address.js';
import type { Connection } from '../network/connection.js';
import { ControlConnection } from '../network/control-connection.js';
import type { ClusterSettings } from '../settings.js';
import { takeCensus } from './discovery.js';
import type { Membership } from './membership.js';

// Events come in bursts, and a node announces a peer a moment before its system tables have all of it.
const REFRESH_DELAY_MS = 200;

/** Keeps the membership and the schema current: by events, and by polling, as events can be missed. */
export class Surveyor {
  readonly control: ControlConnection;
  private readonly poller: NodeJS.Timeout;
  private refreshTimer: NodeJS.Timeout | undefined;
  private surveys = 0;
  private lastApplied = 0;
  private controlEndpoint!: Endpoint;
  private schemaVersion: string | undefined;
  /** The schema's version at the last poll, unless an event has announced a change since. */
  private quietSince: string | undefined;

  constructor(
    settings: ClusterSettings,
    private readonly membership: Membership,
    /** Without a `change`, anything may have changed. */
    private readonly onSchemaChange: (change?: SchemaChange) => void,
    private readonly closing: AbortSignal,
  ) {
    const rank = ({ isUp, isSuspect }: { isUp: boolean; isSuspect: boolean }): number =>
      Number(isUp && !isSuspect);
    this.control = new ControlConnection(
      settings,
      {
        knownEndpoints: () =>
          membership.topology.nodes.toSorted((a, b) => rank(b) - rank(a)).map((node) => node.endpoint),
        attached: async (connection, endpoint) => {
          // Events were missed while there was no control connection.
          onSchemaChange();
          this.controlEndpoint = endpoint;
          await this.survey(connection);
          this.quietSince = this.schemaVersion;
        },
        heard: (event) => this.hear(event),
      },
      closing,
    );
    this.poller = setInterval(() => void this.poll(), settings.heartbeatMs).unref();
    closing.addEventListener('abort', () => {
      clearInterval(this.poller);
      clearTimeout(this.refreshTimer);
    });
  }

  refresh(): Promise<void> {
    return this.control.use((connection) => this.survey(connection));
  }

  refreshSoon(): void {
    if (this.closing.aborted) return;
    this.refreshTimer ??= setTimeout(() => {
      this.refreshTimer = undefined;
      void this.refreshOrMoveOn();
    }, REFRESH_DELAY_MS);
  }

  /** A new control connection takes a new census. */
  private refreshOrMoveOn(): Promise<void> {
    return this.refresh().catch(() => this.control.drop());
  }

  private async survey(connection: Connection): Promise<void> {
    const endpoint = this.controlEndpoint;
    const number = ++this.surveys;
    const census = await takeCensus(connection, endpoint.port);
    this.closing.throwIfAborted();
    // A large census is read over several turns of the event loop, so a later one can overtake it.
    if (number < this.lastApplied) return;
    this.lastApplied = number;
    this.membership.update(census, endpoint);
    this.schemaVersion = census.schemaVersion;
  }

  private async poll(): Promise<void> {
    await this.refreshOrMoveOn();
    if (this.quietSince !== undefined && this.quietSince !== this.schemaVersion) this.onSchemaChange();
    this.quietSince = this.schemaVersion;
  }

  private hear(event: ServerEvent): void {
    if (event.type === 'SCHEMA_CHANGE') {
      this.quietSince = undefined;
      this.onSchemaChange(event);
      if (event.target !== 'KEYSPACE') return;
    } else if (event.type === 'STATUS_CHANGE') {
      const address = formatAddress(event);
      this.membership.topology.nodes
        .find((node) => node.identity.advertised === address)
        ?.hearStatus(event.change === 'UP');
    }
    this.refreshSoon();
  }
}
