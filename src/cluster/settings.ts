import type { ConnectionOptions } from 'node:tls';
import type { Compression, ProtocolVersion } from '../protocol/index.js';

export interface Credentials {
  readonly username: string;
  readonly password: string;
}

/** The connection options, with their defaults filled in. */
export interface ClusterSettings {
  readonly contactPoints: readonly string[];
  readonly localDataCenter?: string;
  readonly keyspace?: string;
  readonly credentials?: Credentials;
  readonly tls?: ConnectionOptions;
  readonly translateAddress?: (hostAndPort: string) => string;
  readonly protocolVersion?: ProtocolVersion;
  readonly compression: Compression;
  readonly connectionsPerNode: number;
  readonly maxRequestsPerConnection: number;
  readonly connectTimeoutMs: number;
  readonly requestTimeoutMs: number;
  readonly outageTimeoutMs: number;
}
