import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import type { Client } from '../../client/index.js';
import type { ConnectionEvent, RetryEvent } from '../../cluster/index.js';

// Retries come at most 2.5 s apart, so a longer gap means that they have ended.
const RETRY_QUIET_MS = 3000;

/** Detects an outage from the events that the clients publish. */
export class OutageWatch {
  private readonly suspectAddresses = new Set<string>();
  private retry: { readonly reason: string; readonly at: number } | undefined;

  constructor(private readonly clients: readonly Client[]) {
    subscribe('ringwire:retry', this.onRetry);
    subscribe('ringwire:connection', this.onConnection);
  }

  get problem(): string | undefined {
    if (this.clients.some(({ nodes }) => !nodes.some((node) => node.connected))) {
      return 'No node can be reached.';
    }
    if (this.retry && performance.now() - this.retry.at < RETRY_QUIET_MS) return this.retry.reason;
    const [address] = this.suspectAddresses;
    return address && `${address} does not answer.`;
  }

  stop(): void {
    unsubscribe('ringwire:retry', this.onRetry);
    unsubscribe('ringwire:connection', this.onConnection);
  }

  private readonly onRetry = (event: unknown): void => {
    this.retry = { reason: (event as RetryEvent).error.message, at: performance.now() };
  };

  private readonly onConnection = (event: unknown): void => {
    const { address, state } = event as ConnectionEvent;
    if (state === 'suspect') this.suspectAddresses.add(address);
    else this.suspectAddresses.delete(address);
  };
}
