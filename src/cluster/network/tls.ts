import { isIP } from 'node:net';
import { type ConnectionOptions, createSecureContext } from 'node:tls';
import { ArgumentError, asError } from '../../errors.js';
import { type Endpoint, formatAddress } from './address.js';

/** The options of `tls.connect`. */
export interface TlsOptions extends Omit<ConnectionOptions, 'servername'> {
  /** The name that is sent by SNI and that the certificate must have. A function gets the node's `host:port`. */
  readonly servername?: string | ((hostAndPort: string) => string | undefined);
}

export type TlsFor = (endpoint: Endpoint) => ConnectionOptions;

/** Keys are parsed once and at once, so that a bad one is not mistaken for a node that is down. */
export function tlsFor({ servername, key, pfx, passphrase, ...options }: TlsOptions): TlsFor {
  let { secureContext } = options;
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

/** OpenSSL's message is a code and a place in its source. Its `reason` is the part for people. */
export function explainTlsError(error: Error): Error {
  const isOpenSsl = 'library' in error && 'reason' in error && typeof error.reason === 'string';
  return isOpenSsl ? new Error(`TLS failed: ${String(error.reason)}`, { cause: error }) : error;
}
