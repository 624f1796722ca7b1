import { type Client, connect, type ConnectOptions } from '../../client/index.js';
import { ArgumentError } from '../../errors.js';
import { findPassword } from './password.js';

const DEFAULT_URL = 'cassandra://127.0.0.1';

/** What the connection flags set. */
export interface ConnectionFlags extends Omit<ConnectOptions, 'tls' | 'translateAddress' | 'conf'> {
  readonly url?: string;
  readonly username?: string;
  readonly translateAddress?: Readonly<Record<string, string>>;
  readonly useTls?: true;
  readonly tls?: { ca?: Buffer; cert?: Buffer; key?: Buffer; servername?: string; insecure?: true };
  readonly conf?: Readonly<Record<string, string>>;
}

export async function connectByFlags(
  flags: ConnectionFlags,
  passwordVariable: string,
  signal: AbortSignal,
): Promise<Client> {
  const { url, ...options } = await optionsByFlags(flags, passwordVariable, signal);
  return url === undefined ? connect(options) : connect(url, options);
}

/** Turns the flags into options for `connect`. This asks for the password, if one is needed. */
export async function optionsByFlags(
  flags: ConnectionFlags,
  passwordVariable: string,
  signal: AbortSignal,
): Promise<ConnectOptions & { readonly url?: string }> {
  const {
    url = fallbackUrl(flags),
    username = userWithoutPassword(url),
    translateAddress,
    useTls,
    tls,
    ...rest
  } = flags;
  const { insecure, ...tlsOptions } = tls ?? {};
  return {
    ...rest,
    url,
    tls: tls ? { ...tlsOptions, ...(insecure && { rejectUnauthorized: false }) } : useTls,
    translateAddress: translateAddress && ((address) => translateAddress[address] ?? address),
    credentials:
      username === undefined
        ? undefined
        : { username, password: await findPassword(username, passwordVariable, signal) },
  };
}

/** The URL to use without --url. There is none if --conf names the hosts, because a URL would override them. */
function fallbackUrl({ conf = {} }: ConnectionFlags): string | undefined {
  if ('spark.cassandra.connection.host' in conf) return undefined;
  const url = process.env.RINGWIRE_URL ?? '';
  return url === '' ? DEFAULT_URL : url;
}

function userWithoutPassword(url = ''): string | undefined {
  const user = /^cassandra:\/\/([^:/?#@]+)@[^@]*$/.exec(url)?.[1];
  try {
    return user && decodeURIComponent(user);
  } catch (cause) {
    throw new ArgumentError("The URL's user has a stray %. Write it as %25.", { cause });
  }
}
