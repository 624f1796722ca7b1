// Each event is built only if its channel has subscribers. None carries a bound value or a login token.
import { channel } from 'node:diagnostics_channel';
import type { Consistency, Message, Request } from '../../protocol/index.js';

/** On `ringwire:connection`. A `suspect` connection has gone silent, and is avoided until it has `recovered`. */
export interface ConnectionEvent {
  readonly address: string;
  readonly state: 'open' | 'suspect' | 'recovered' | 'closed';
  /** Why it closed, or could not be opened. */
  readonly reason?: Error;
}

/** On `ringwire:request`, when one attempt at a statement, page or batch has ended. */
export interface RequestEvent {
  readonly address: string;
  readonly kind: Request['kind'];
  /** For a batch, each statement once. */
  readonly cql: string;
  readonly consistency?: Consistency;
  readonly durationMs: number;
  readonly error?: Error;
  readonly warnings: readonly string[];
  readonly traceId?: string;
  readonly customPayload?: ReadonlyMap<string, Buffer | null>;
}

/** On `ringwire:retry`, when a failed request is to be sent again. */
export interface RetryEvent {
  readonly address: string;
  readonly error: Error;
  readonly failures: number;
  readonly delayMs: number;
}

/** On `ringwire:frame`, for each message in either direction. */
export interface FrameEvent {
  readonly address: string;
  readonly direction: 'sent' | 'received';
  readonly stream: number;
  readonly kind: Request['kind'] | Message['kind'];
  /** With its header. */
  readonly bytes: number;
}

interface TypedChannel<Event> {
  readonly hasSubscribers: boolean;
  publish(event: Event): void;
}

export const connectionEvents: TypedChannel<ConnectionEvent> = channel('ringwire:connection');
export const requestEvents: TypedChannel<RequestEvent> = channel('ringwire:request');
export const retryEvents: TypedChannel<RetryEvent> = channel('ringwire:retry');
export const frameEvents: TypedChannel<FrameEvent> = channel('ringwire:frame');
