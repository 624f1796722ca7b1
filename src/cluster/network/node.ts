import { asError } from '../../errors.js';
import type { Request } from '../../protocol/index.js';
import { Meter } from '../telemetry/meter.js';
import { backoffMs } from '../waiting.js';
import { type Endpoint, formatAddress } from './address.js';
import { type Connection, notSent, type OnReply, type SendOptions } from './connection.js';

export interface NodeIdentity {
  readonly hostId: string;
  /** The address that the node gives for itself, by which events name it. */
  readonly advertised: string;
  readonly dataCenter: string;
  readonly rack: string;
}

export interface NodeInfo {
  readonly address: string;
  readonly dataCenter: string;
  readonly rack: string;
  /** Only the nodes of the local data centre are connected to. */
  readonly connected: boolean;
}

// A connection that closes unused within this time counts as a failed attempt, so that reconnecting backs off.
const STABLE_MS = 1000;

// A node reads a connection's requests in turn, so this many bulk requests noticeably delay a statement behind them.
const BULK_QUEUE = 4;

export interface PoolOwner {
  readonly connectionsPerNode: number;
  open(endpoint: Endpoint): Promise<Connection>;
  /** A node came up, went down, became suspect or recovered. */
  availabilityChanged(): void;
}

/** One server, and the pool of connections to it. Once started, the pool refills itself. */
export class Node {
  readonly address: string;
  readonly dataCenter: string;
  readonly rack: string;
  readonly meter = new Meter();
  lastError: Error = new Error('no answer yet');
  /** Its state by gossip, which is all that we know of a node without a pool. */
  reportedDown = false;
  connections: readonly Connection[] = [];

  private state: 'idle' | 'started' | 'closed' = 'idle';
  private filling: Promise<void> | undefined;
  private retryTimer: NodeJS.Timeout | undefined;
  private failures = 0;
  /** Once a statement has had to queue behind bulk work, the pool has one more connection, which takes no bulk work. */
  private hasStatementConnection = false;

  constructor(
    readonly identity: NodeIdentity,
    readonly endpoint: Endpoint,
    private readonly owner: PoolOwner,
  ) {
    this.address = formatAddress(endpoint);
    this.dataCenter = identity.dataCenter;
    this.rack = identity.rack;
  }

  get isUp(): boolean {
    return this.connections.length > 0;
  }

  get isSuspect(): boolean {
    return this.isUp && this.connections.every((connection) => connection.isSuspect);
  }

  get info(): NodeInfo {
    return { address: this.address, dataCenter: this.dataCenter, rack: this.rack, connected: this.isUp };
  }

  get isKnownDown(): boolean {
    return this.state === 'started' ? !this.isUp : this.reportedDown;
  }

  /** Resolves after the first attempt to connect, whatever came of it. */
  async start(): Promise<void> {
    if (this.state !== 'idle') return;
    this.state = 'started';
    await this.refill();
  }

  send(request: Request, onReply: OnReply, options?: SendOptions): void {
    const chosen = this.connectionFor(options?.isBulk ?? false);
    if (!chosen) {
      process.nextTick(onReply, notSent(this.address, this.lastError));
      return;
    }
    // Our own requests, such as those that prepare, come without options.
    if (options && !options.isBulk && chosen.bulkLoad >= BULK_QUEUE) this.addStatementConnection();
    chosen.send(request, onReply, options);
  }

  /** Gossip can be wrong or late, so an event only triggers a reconnection or a probe. */
  handleStatusEvent(up: boolean): void {
    this.reportedDown = !up;
    if (up) void this.refill();
    else for (const connection of this.connections) connection.probe();
  }

  /** Requests that were already accepted get their replies. */
  close(): void {
    this.state = 'closed';
    clearTimeout(this.retryTimer);
    for (const connection of this.connections) connection.closeWhenIdle();
  }

  /** The least loaded. Bulk work takes the statements' connection only if its own are suspect. */
  private connectionFor(isBulk: boolean): Connection | undefined {
    const { connections } = this;
    const shared = isBulk ? this.owner.connectionsPerNode : Infinity;
    let chosen = connections[0];
    for (let i = 1; chosen && i < connections.length && (i < shared || chosen.isSuspect); i++) {
      if (effectiveLoad(connections[i]!) < effectiveLoad(chosen)) chosen = connections[i];
    }
    return chosen;
  }

  private addStatementConnection(): void {
    if (this.hasStatementConnection) return;
    this.hasStatementConnection = true;
    void this.refill();
  }

  private refill(): Promise<void> {
    clearTimeout(this.retryTimer);
    return (this.filling ??= this.fill().finally(() => {
      this.filling = undefined;
      this.refillLater();
    }));
  }

  private refillLater(): void {
    clearTimeout(this.retryTimer);
    if (this.needsConnections) {
      this.retryTimer = setTimeout(() => void this.refill(), backoffMs(++this.failures));
    }
  }

  private get needsConnections(): boolean {
    const wanted = this.owner.connectionsPerNode + Number(this.hasStatementConnection);
    return this.state === 'started' && this.connections.length < wanted;
  }

  private async fill(): Promise<void> {
    try {
      while (this.needsConnections) this.adopt(await this.owner.open(this.endpoint));
    } catch (error) {
      this.lastError = asError(error);
    }
  }

  private adopt(connection: Connection): void {
    const { requests } = this.meter;
    const stableAt = performance.now() + STABLE_MS;
    connection.meter = this.meter;
    connection.onSuspectChange = () => this.owner.availabilityChanged();
    this.connections = [...this.connections, connection];
    this.owner.availabilityChanged();
    void connection.closed.then((reason) => {
      this.connections = this.connections.filter((each) => each !== connection);
      this.lastError = reason;
      this.owner.availabilityChanged();
      if (this.meter.requests === requests && performance.now() < stableAt) {
        this.refillLater();
      } else {
        this.failures = 0;
        void this.refill();
      }
    });
    if (this.state === 'closed') connection.closeWhenIdle();
  }
}

function effectiveLoad({ load, isSuspect }: Connection): number {
  return isSuspect ? load + 2 ** 30 : load;
}
