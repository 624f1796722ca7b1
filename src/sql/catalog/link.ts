import { Client } from '../../client/index.js';
import { closedError } from '../../errors.js';

/** The way to one cluster: a client of the user's, or one that is made on first use and closed with the link. */
export class Link {
  private connecting: Promise<Client> | undefined;
  private isClosed = false;

  constructor(private readonly source: Client | (() => Promise<Client>)) {}

  async client(): Promise<Client> {
    if (this.isClosed) throw closedError();
    if (this.source instanceof Client) return this.source;
    return (this.connecting ??= this.source().catch((error: unknown) => {
      this.connecting = undefined;
      throw error;
    }));
  }

  async close(): Promise<void> {
    this.isClosed = true;
    const client = await this.connecting?.catch(() => undefined);
    await client?.close();
  }
}
