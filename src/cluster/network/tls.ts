import { isIP } from 'node:net';
import { type ConnectionOptions, createSecureContext } from 'node:tls';
import { ArgumentError, asError } from '../../errors.js';
import { type Endpoint, formatAddress } from './address.js';

/** The options of `tls.connect`. */
export interface TlsOptions extends Omit<ConnectionOptions, 'servername'> {
  /** The name that is sent by SNI and that the certificate must have. A function gets the node's `host:port`. */
  readonly servername?: string | ((hostAndPort: string) => string | undefined);
}

/** By the hex of a file's first bytes. */
const ENCODINGS: readonly (readonly [RegExp, string])[] = [
  [
    /^(?:feedfeed|cececece)/,
    'and this is a Java keystore (JKS). Print its certificates as PEM: keytool -list -rfc -keystore FILE',
  ],
  [/^30(?:80|82....|83......)020103/, 'and this is PKCS12. Convert it: openssl pkcs12 -in FILE -nodes'],
  [/^308[0-3]/, 'and this is DER. Convert a certificate with: openssl x509 -inform der -in FILE'],
  [/^/, 'which has a line that starts with -----BEGIN, and this has none.'],
];

export type TlsFor = (endpoint: Endpoint) => ConnectionOptions;

/** Keys are parsed once and at once, so that a bad one is not mistaken for a node that is down. */
export function tlsFor({ servername, key, pfx, passphrase, ...options }: TlsOptions): TlsFor {
  let { secureContext } = options;
  for (const [name, value] of Object.entries({ ca: options.ca, cert: options.cert, key })) {
    refuseBinary(name, value);
  }
  try {
    secureContext ??= createSecureContext({ ...options, key, pfx, passphrase });
  } catch (error) {
    // Node quotes a value of the wrong type in its message, so such an error is not passed on.
    const quotes = error instanceof TypeError;
    const reason = quotes ? 'a key, certificate or passphrase has the wrong type' : asError(error).message;
    throw new ArgumentError(`Option "tls" cannot be used: ${reason}.`, quotes ? {} : { cause: error });
  }
  return (endpoint) => {
    const chosen = typeof servername === 'function' ? servername(formatAddress(endpoint)) : servername;
    // tls.connect would throw only once it has begun to connect, and leave that socket without a listener.
    if (typeof (chosen ?? '') !== 'string') {
      throw new ArgumentError('Option "tls.servername" must be, or return, a string.');
    }
    // SNI takes no IP address. Without a name, the certificate is checked against the address.
    const own = endpoint.servername ?? (isIP(endpoint.host) ? undefined : endpoint.host);
    return { ...options, secureContext, servername: chosen ?? own };
  };
}

/** Node passes over an authority that is not PEM, and the node's certificate would then be blamed. */
function refuseBinary(name: string, value: unknown): void {
  for (const each of [value].flat()) {
    if (typeof each !== 'string' && !(each instanceof Uint8Array)) continue;
    const bytes = Buffer.from(each);
    if (bytes.length === 0 || bytes.includes('-----BEGIN')) continue;
    const [, advice] = ENCODINGS.find(([start]) => start.test(bytes.toString('hex', 0, 8)))!;
    throw new ArgumentError(`Option "tls.${name}" must be PEM, ${advice}`);
  }
}

/** OpenSSL's message is a code and a place in its source. Its `reason` is the part for people. */
export function explainTlsError(error: Error): Error {
  const isOpenSsl = 'library' in error && 'reason' in error && typeof error.reason === 'string';
  return isOpenSsl ? new Error(`TLS failed: ${String(error.reason)}`, { cause: error }) : error;
}
