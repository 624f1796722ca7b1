import {
  type ClusterSettings,
  type Credentials,
  DEFAULT_PORT,
  plainSasl,
  type RetryPolicy,
  type RoutingPolicy,
  type Sasl,
  type Speculation,
  tlsFor,
  type TlsOptions,
} from '../../cluster/index.js';
import { ArgumentError } from '../../errors.js';
import type { Converter } from '../../mapping/index.js';
import type { Compression, ProtocolVersion } from '../../protocol/index.js';
import type { ReadDefaults } from '../../reader/index.js';
import type { WriteDefaults } from '../../writer/index.js';
import { checkOptions } from './option-rules.js';
import { type Conf, translateConf } from './conf.js';
import { merge } from './merge.js';
import { parseUrl } from './url.js';

export interface ConnectOptions {
  /** `host` or `host:port`. The other nodes are discovered. */
  readonly contactPoints?: readonly string[];
  /** Requests go only to its nodes. Default: that of the first contact point that answers. */
  readonly localDataCenter?: string;
  readonly keyspace?: string;
  readonly credentials?: Credentials;
  /** For a login that is not by password. */
  readonly sasl?: Sasl;
  /** `true`, or the options of `tls.connect`. Certificates are verified. */
  readonly tls?: boolean | TlsOptions;
  /** From the address that a node gives for itself to the one at which it can be reached. */
  readonly translateAddress?: (hostAndPort: string) => string;
  /** Default: 5, or 4 if the cluster is older. */
  readonly protocolVersion?: ProtocolVersion;
  readonly compression?: Compression;
  readonly bigintAs?: 'bigint' | 'long';
  readonly converters?: readonly Converter[];
  readonly connectionsPerNode?: number;
  /** Further requests wait for their turn. */
  readonly maxRequestsPerConnection?: number;
  /** The requests of one tick share a socket write, up to this size. With 0, each has its own. */
  readonly writeMergeBytes?: number;
  readonly connectTimeoutMs?: number;
  readonly requestTimeoutMs?: number;
  /** How long a save or a read holds out against an outage. */
  readonly outageTimeoutMs?: number;
  /** How often an idle connection is tested, and the list of nodes is read again. */
  readonly heartbeatMs?: number;
  readonly retryPolicy?: RetryPolicy;
  readonly routingPolicy?: RoutingPolicy;
  /** Sends a slow idempotent statement or page to another replica too. */
  readonly speculation?: Speculation;
  /** Receives the warnings that no result carries. Default: `process.emitWarning`. */
  readonly onWarning?: (message: string) => void;
  readonly write?: WriteDefaults;
  readonly read?: ReadDefaults;
  readonly conf?: Conf;
}

const DEFAULTS = {
  compression: 'none',
  connectionsPerNode: 1,
  maxRequestsPerConnection: 1024,
  writeMergeBytes: 128 << 10,
  connectTimeoutMs: 5000,
  // Longer than the server's own timeouts, whose errors are more informative than ours.
  requestTimeoutMs: 15_000,
  // A node with much data takes a minute or more to restart.
  outageTimeoutMs: 120_000,
  heartbeatMs: 30_000,
  onWarning: (message) => process.emitWarning(message, 'RingwireWarning'),
} satisfies Partial<ClusterSettings>;

/** Options beat the URL, and both beat `conf`. */
export function resolveConnectOptions(
  target: unknown,
  extra: unknown = {},
): { conf: Conf | undefined; options: ConnectOptions; settings: ClusterSettings } {
  if (target === undefined) {
    throw new ArgumentError("connect() needs a URL such as 'cassandra://127.0.0.1', or options.");
  }
  const first = typeof target === 'string' || target instanceof URL ? parseUrl(String(target)) : target;
  checkOptions('connect', first);
  checkOptions('connect', extra);
  const given: ConnectOptions = merge(first as object, extra as object);

  const { connect, port = DEFAULT_PORT, username, password = '' } = translateConf(given.conf, true);
  const login = username === undefined ? undefined : { credentials: { username, password } };
  // The options that are taken out here can hold secrets, so they are not passed on as they are.
  const { credentials, tls, conf, ...options }: ConnectOptions = merge(connect, login, given);
  if (credentials && options.sasl) {
    throw new ArgumentError('Options "credentials" and "sasl" cannot be combined.');
  }
  if (!options.contactPoints?.length) {
    throw new ArgumentError('Option "contactPoints" needs at least one address.');
  }
  const contactPoints = options.contactPoints.map((point) =>
    /^[\w.-]+$|\]$/.test(point) ? `${point}:${port}` : point,
  );
  checkOptions('connect', { contactPoints });
  const settings = {
    ...DEFAULTS,
    ...options,
    contactPoints,
    sasl: credentials ? plainSasl(credentials) : options.sasl,
    tls: tls ? tlsFor(tls === true ? {} : tls) : undefined,
  };
  return { conf, options, settings };
}
