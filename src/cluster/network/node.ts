import { asError } from '../../errors.js';
import type { Request } from '../../protocol/index.js';
import { backoffMs } from '../waiting.js';
import { type Endpoint, formatAddress } from './address.js';
import { type Connection, notSent, type OnReply } from './connection.js';

export interface NodeIdentity {
  readonly hostId: string;
  /** The address that the node gives for itself, by which events name it. */
  readonly advertised: string;
  readonly dataCenter: string;
  readonly rack: string;
}

export interface PoolOwner {
  readonly connectionsPerNode: number;
  open(endpoint: Endpoint): Promise<Connection>;
  /** A node came up or went down. */
  availabilityChanged(): void;
}

/** One server, and the pool of connections to it. Once started, the pool refills itself. */
export class Node {
  readonly address: string;
  readonly dataCenter: string;
  readonly rack: string;
  lastError: Error = new Error('not connected yet');
  /** What the other nodes say of it. For a node that we keep no pool to, that is all we know. */
  reportedDown = false;
  connections: readonly Connection[] = [];

  private state: 'idle' | 'started' | 'closed' = 'idle';
  private filling: Promise<void> | undefined;
  private retryTimer: NodeJS.Timeout | undefined;
  private failures = 0;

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

  get isKnownDown(): boolean {
    return this.state === 'started' ? !this.isUp : this.reportedDown;
  }

  /** Resolves after the first attempt to connect, whatever came of it. */
  async start(): Promise<void> {
    if (this.state !== 'idle') return;
    this.state = 'started';
    await this.refill();
  }

  send(request: Request, onReply: OnReply, timeoutMs?: number): void {
    let chosen: Connection | undefined;
    for (const connection of this.connections) {
      if (!chosen || connection.load < chosen.load) chosen = connection;
    }
    if (chosen) chosen.send(request, onReply, timeoutMs);
    else process.nextTick(onReply, notSent(this.address, this.lastError));
  }

  /** Gossip can be wrong or late, so it only makes us look for ourselves. */
  hearStatus(up: boolean): void {
    this.reportedDown = !up;
    if (up) void this.refill();
    else for (const connection of this.connections) connection.probe();
  }

  async close(): Promise<void> {
    this.state = 'closed';
    clearTimeout(this.retryTimer);
    await this.filling;
    await Promise.all(this.connections.map((connection) => connection.finish()));
  }

  private refill(): Promise<void> {
    clearTimeout(this.retryTimer);
    return (this.filling ??= this.fill().finally(() => {
      this.filling = undefined;
      if (this.isShort) this.retryTimer = setTimeout(() => void this.refill(), backoffMs(++this.failures));
    }));
  }

  private get isShort(): boolean {
    return this.state === 'started' && this.connections.length < this.owner.connectionsPerNode;
  }

  private async fill(): Promise<void> {
    try {
      while (this.isShort) this.adopt(await this.owner.open(this.endpoint));
      this.failures = 0;
    } catch (error) {
      this.lastError = asError(error);
    }
  }

  private adopt(connection: Connection): void {
    this.connections = [...this.connections, connection];
    this.owner.availabilityChanged();
    void connection.closed.then((reason) => {
      this.connections = this.connections.filter((each) => each !== connection);
      this.lastError = reason;
      this.owner.availabilityChanged();
      void this.refill();
    });
  }
}
