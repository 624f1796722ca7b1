import type { Compression, ProtocolVersion } from '../../protocol/index.js';
import type { Sasl } from './sasl.js';
import type { TlsFor } from './tls.js';

/** How connections are opened and used. Secrets stay in closures, where nothing can print them. */
export interface NetworkSettings {
  readonly contactPoints: readonly string[];
  readonly sasl?: Sasl;
  readonly tls?: TlsFor;
  readonly protocolVersion?: ProtocolVersion;
  readonly compression: Compression;
  readonly maxRequestsPerConnection: number;
  readonly writeMergeBytes: number;
  readonly connectTimeoutMs: number;
  readonly requestTimeoutMs: number;
  readonly heartbeatMs: number;
}
