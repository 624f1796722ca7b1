type Token = Uint8Array | null;

/** One login, on one connection. */
export interface SaslExchange {
  initialResponse(): Token | Promise<Token>;
  evaluateChallenge?(challenge: Buffer | null): Token | Promise<Token>;
  /** Gets the server's last token, and may throw to refuse it. */
  onSuccess?(token: Buffer | null): void | Promise<void>;
}

/** Starts a login to a node that asks for one. `authenticator` is the name of the node's Java class. */
export type Sasl = (server: {
  readonly authenticator: string;
  readonly address: string;
}) => SaslExchange | Promise<SaslExchange>;

export interface Credentials {
  readonly username: string;
  readonly password: string;
}

/** SASL PLAIN (RFC 4616), which Cassandra's PasswordAuthenticator speaks. */
export function plainSasl({ username, password }: Credentials): Sasl {
  return () => ({ initialResponse: () => Buffer.from(`\0${username}\0${password}`) });
}
