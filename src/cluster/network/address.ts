import { lookup } from 'node:dns/promises';
import { isIP, isIPv6 } from 'node:net';
import { ArgumentError } from '../../errors.js';

export const DEFAULT_PORT = 9042;

export interface Endpoint {
  readonly host: string;
  readonly port: number;
  /** The name that `host` was resolved from, which TLS checks the certificate against. */
  readonly servername?: string;
}

/** `host`, `host:port`, `[v6]:port` or a bare IPv6 address. */
export function parseAddress(text: string): Endpoint {
  if (isIPv6(text)) return { host: text, port: DEFAULT_PORT };
  const [, bracketed, plain, digits] = /^(?:\[([\w:.%]+)\]|([\w.-]+))(?::(\d{1,5}))?$/.exec(text) ?? [];
  const host = bracketed ?? plain;
  const port = Number(digits ?? DEFAULT_PORT);
  if (!host || port < 1 || port > 65535) {
    // What stands before an @ may be a password.
    const shown = JSON.stringify(text.replace(/^.*@/s, '…@'));
    throw new ArgumentError(`${shown} is not an address such as "127.0.0.1:9042".`);
  }
  return { host, port };
}

export function formatAddress({ host, port }: Endpoint): string {
  return isIPv6(host) ? `[${host}]:${port}` : `${host}:${port}`;
}

/** A name may stand for several nodes, and a pool must stay on one. */
export async function resolveEndpoint(endpoint: Endpoint): Promise<Endpoint[]> {
  if (isIP(endpoint.host)) return [endpoint];
  const found = await lookup(endpoint.host, { all: true });
  return found.map(({ address }) => ({ host: address, port: endpoint.port, servername: endpoint.host }));
}
