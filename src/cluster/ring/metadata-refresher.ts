import type { SchemaChange, ServerEvent } from '../../protocol/index.js';
import { type Endpoint, formatAddress } from '../network/address.js';
import type { Connection } from '../network/connection.js';
import { ControlConnection } from '../network/control-connection.js';
import type { NetworkSettings } from '../network/settings.js';
import { readMetadata } from './discovery.js';
import type { Membership } from './membership.js';

// Events come in bursts, and a node announces a peer a moment before its system tables have all of it.
const REFRESH_DELAY_MS = 200;

/** Keeps the membership and the schema current: by events, and by polling, as events can be missed. */
export class MetadataRefresher {
  readonly control: ControlConnection;
  private readonly poller: NodeJS.Timeout;
  private refreshTimer: NodeJS.Timeout | undefined;
  private reads = 0;
  private lastApplied = 0;
  private controlEndpoint!: Endpoint;
  private schemaVersion: string | undefined;
  /** The schema's version at the last poll, unless an event has announced a change since. */
  private versionAtLastPoll: string | undefined;

  constructor(
    settings: NetworkSettings,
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
        onConnected: async (connection, endpoint) => {
          // Events were missed while there was no control connection.
          onSchemaChange();
          this.controlEndpoint = endpoint;
          await this.readAndApply(connection);
          this.versionAtLastPoll = this.schemaVersion;
        },
        onEvent: (event) => this.handleEvent(event),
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
    return this.control.use((connection) => this.readAndApply(connection));
  }

  refreshSoon(): void {
    if (this.closing.aborted) return;
    this.refreshTimer ??= setTimeout(() => {
      this.refreshTimer = undefined;
      void this.refreshOrReconnect();
    }, REFRESH_DELAY_MS);
  }

  /** If the refresh fails, the control connection is replaced, and the new one reads the metadata. */
  private refreshOrReconnect(): Promise<void> {
    return this.refresh().catch(() => this.control.drop());
  }

  private async readAndApply(connection: Connection): Promise<void> {
    const endpoint = this.controlEndpoint;
    const number = ++this.reads;
    const metadata = await readMetadata(connection, endpoint.port);
    this.closing.throwIfAborted();
    // A large cluster's metadata is read over several turns of the event loop, so a later read can finish first.
    if (number < this.lastApplied) return;
    this.lastApplied = number;
    this.membership.update(metadata, endpoint);
    this.schemaVersion = metadata.schemaVersion;
  }

  private async poll(): Promise<void> {
    await this.refreshOrReconnect();
    if (this.versionAtLastPoll !== undefined && this.versionAtLastPoll !== this.schemaVersion) {
      this.onSchemaChange();
    }
    this.versionAtLastPoll = this.schemaVersion;
  }

  private handleEvent(event: ServerEvent): void {
    if (event.type === 'SCHEMA_CHANGE') {
      this.versionAtLastPoll = undefined;
      this.onSchemaChange(event);
      if (event.target !== 'KEYSPACE') return;
    } else if (event.type === 'STATUS_CHANGE') {
      const address = formatAddress(event);
      this.membership.topology.nodes
        .find((node) => node.identity.advertised === address)
        ?.handleStatusEvent(event.change === 'UP');
    }
    this.refreshSoon();
  }
}
