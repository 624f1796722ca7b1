import type { Compression, ProtocolVersion } from '../protocol/index.js';
import type { Sasl } from './network/sasl.js';
import type { TlsFor } from './network/tls.js';
import type { RoutingPolicy } from './ring/coordinators.js';
import type { RetryPolicy } from './statements/retrying.js';
import type { Speculation } from './statements/speculation.js';

/** The connection options, with their defaults filled in. Secrets stay in closures, where nothing can print them. */
export interface ClusterSettings {
  readonly contactPoints: readonly string[];
  readonly localDataCenter?: string;
  readonly keyspace?: string;
  readonly sasl?: Sasl;
  readonly tls?: TlsFor;
  readonly translateAddress?: (hostAndPort: string) => string;
  readonly protocolVersion?: ProtocolVersion;
  readonly compression: Compression;
  readonly connectionsPerNode: number;
  readonly maxRequestsPerConnection: number;
  readonly writeMergeBytes: number;
  readonly connectTimeoutMs: number;
  readonly requestTimeoutMs: number;
  readonly outageTimeoutMs: number;
  readonly heartbeatMs: number;
  readonly retryPolicy?: RetryPolicy;
  readonly routingPolicy?: RoutingPolicy;
  readonly speculation?: Speculation;
  readonly onWarning: (message: string) => void;
}
