import type { Socket } from 'node:net';
import { performance } from 'node:perf_hooks';
import { abortError, asError, ConnectionError, ProtocolError } from '../../errors.js';
import {
  decodeResponse,
  type Envelope,
  EVENT_STREAM,
  FrameDecoder,
  FrameEncoder,
  type ProtocolVersion,
  type Request,
  type Response,
  type ServerEvent,
} from '../../protocol/index.js';
import { Fifo } from '../fifo.js';
import { type ConnectionEvent, connectionEvents, frameEvents } from '../telemetry/channels.js';
import type { Meter } from '../telemetry/meter.js';
import { fromCallback } from '../waiting.js';
import { type Endpoint, formatAddress } from './address.js';
import { WriteCoalescer } from './write-coalescer.js';
import { FailureDetector } from './failure-detector.js';
import type { NetworkSettings } from './settings.js';
import { openSocket, pauseReadingBriefly } from './socket.js';
import { Streams, TICK_MS } from './streams.js';
import { explainTlsError } from './tls.js';

/** Called once, and never before `send` returns. A server's ERROR arrives as a ServerError. */
export type OnReply = (reply: Response | Error) => void;

export interface SendOptions {
  readonly timeoutMs?: number;
  readonly isBulk?: boolean;
  /** Once it fires, a request that has not been written yet fails instead. */
  readonly signal?: AbortSignal;
}

interface Call {
  readonly request: Request;
  readonly onReply: OnReply;
  readonly timeoutMs: number;
  readonly isBulk: boolean;
  readonly signal: AbortSignal | undefined;
  sentAt: number;
}

const PROBE: Request = { kind: 'options' };
const HEADER_BYTES = 9;

// The server closes a connection on which it cannot decode more than ten requests in a row, and a caller's paging
// state can be what it cannot decode. So a probe breaks up each run of this many.
const MAX_PAGING_STATES_IN_A_ROW = 8;

// Waking up for one or two replies costs more than handling them. When replies trickle in from a long queue, we stop
// reading for a millisecond so that they gather, while the server still has work queued. This applies only to bulk
// work, as it would add to the latency of a statement.
const LONG_QUEUE = 64;
const SMALL_READ_BYTES = 16 << 10;

/** One socket, with many requests in flight on it. */
export class Connection {
  readonly address: string;
  /** Resolves with the reason, once the connection can no longer be used. */
  readonly closed: Promise<Error>;
  /** The node has gone silent, but not for long enough to close the connection. */
  isSuspect = false;
  /** How many requests of saves and reads have no reply yet. */
  bulkLoad = 0;
  onEvent: ((event: ServerEvent) => void) | undefined;
  onSuspectChange: (() => void) | undefined;
  meter: Meter | undefined;

  private readonly socket: Socket;
  private readonly encoder: FrameEncoder;
  private readonly decoder: FrameDecoder;
  private readonly coalescer: WriteCoalescer;
  private readonly failureDetector: FailureDetector;
  private readonly streams = new Streams<Call>();
  private readonly waiting = new Fifo<Call>();
  private sweeper: NodeJS.Timeout | undefined;
  private resolveClosed!: (reason: Error) => void;
  private closeReason: Error | undefined;
  private isHandshakeDone = false;
  private closesWhenIdle = false;
  private probes = 0;
  private pagingStatesInARow = 0;

  constructor(
    endpoint: Endpoint,
    readonly version: ProtocolVersion,
    private readonly settings: NetworkSettings,
  ) {
    this.encoder = new FrameEncoder(version);
    this.decoder = new FrameDecoder(version);
    this.failureDetector = new FailureDetector(settings.requestTimeoutMs);
    this.closed = new Promise((resolve) => (this.resolveClosed = resolve));
    this.address = formatAddress(endpoint);
    const socket = (this.socket = openSocket(endpoint, settings.tls, (chunk) => this.receive(chunk)));
    socket.on('error', (error) => this.destroy(explainTlsError(error)));
    socket.on('close', () => this.destroy(new Error('the node closed the connection')));
    socket.setTimeout(settings.heartbeatMs).on('timeout', () => this.probe());
    this.coalescer = new WriteCoalescer(socket, this.encoder, settings.writeMergeBytes, (bytes) => {
      if (this.meter) this.meter.bytesSent += bytes;
      this.advance();
    });
  }

  get isOpen(): boolean {
    return this.closeReason === undefined;
  }

  /** Requests that are in flight or wait their turn. */
  get load(): number {
    return this.isOpen ? this.streams.size + this.waiting.length - this.probes : 0;
  }

  /** At the in-flight limit the request waits its turn. Its timeout starts when it is sent. */
  send(request: Request, onReply: OnReply, options: SendOptions = {}): void {
    const { timeoutMs = this.settings.requestTimeoutMs, isBulk = false, signal } = options;
    const call = { request, onReply, timeoutMs, isBulk, signal, sentAt: 0 };
    if (isBulk) this.bulkLoad++;
    if (this.closeReason) this.fail(call, notSent(this.address, this.closeReason));
    else if (this.waiting.length === 0 && this.hasRoom()) this.write(call);
    else this.waiting.push(call);
  }

  request(request: Request, timeoutMs?: number): Promise<Response> {
    return fromCallback((done) => this.send(request, done, { timeoutMs }));
  }

  /** Asks for a sign of life. If none comes, the failure detector closes the connection. */
  probe(): void {
    if (this.probes === 0) this.writeProbe();
  }

  /** Closes once the requests already accepted have their replies. */
  closeWhenIdle(): void {
    this.closesWhenIdle = true;
    this.advance();
  }

  destroy(reason: Error): void {
    if (this.closeReason) return;
    this.closeReason = reason;
    clearInterval(this.sweeper);
    this.socket.destroy();
    this.resolveClosed(reason);
    const message = `The connection to ${this.address} was lost: ${reason.message}`;
    const lost = new ConnectionError('CONNECTION_LOST', message, { cause: reason });
    const unsent = notSent(this.address, reason);
    for (const call of this.streams.abandon()) this.fail(call, lost);
    for (const call of this.waiting.drain()) this.fail(call, unsent);
    this.publish('closed', reason);
  }

  publish(state: ConnectionEvent['state'], reason?: Error): void {
    if (connectionEvents.hasSubscribers) connectionEvents.publish({ address: this.address, state, reason });
  }

  private hasRoom(): boolean {
    return this.streams.size < this.settings.maxRequestsPerConnection && this.coalescer.hasRoom;
  }

  private write(call: Call): void {
    const { request, signal } = call;
    if (signal?.aborted) {
      if (call.isBulk) this.bulkLoad--;
      process.nextTick(call.onReply, abortError(signal));
      return;
    }
    const stream = this.streams.open(call, call.timeoutMs);
    let bytes: number;
    try {
      bytes = this.coalescer.add(stream, request);
    } catch (error) {
      this.streams.close(stream);
      this.fail(call, asError(error));
      return;
    }
    call.sentAt = performance.now();
    if (this.meter && request !== PROBE) this.meter.requests++;
    this.sweeper ??= setInterval(() => this.sweep(), TICK_MS);
    if (frameEvents.hasSubscribers) {
      frameEvents.publish({ address: this.address, direction: 'sent', stream, kind: request.kind, bytes });
    }
    if (this.streams.exhausted) this.destroy(new Error('too many requests went unanswered'));

    const mayBeUndecodable = !call.isBulk && 'pagingState' in request && request.pagingState !== undefined;
    this.pagingStatesInARow = mayBeUndecodable ? this.pagingStatesInARow + 1 : 0;
    if (this.pagingStatesInARow >= MAX_PAGING_STATES_IN_A_ROW) this.writeProbe();
  }

  private writeProbe(): void {
    if (!this.isHandshakeDone || !this.isOpen) return;
    this.probes++;
    this.write({
      request: PROBE,
      onReply: () => {
        this.probes--;
      },
      timeoutMs: this.settings.requestTimeoutMs * 2,
      isBulk: false,
      signal: undefined,
      sentAt: 0,
    });
  }

  private fail(call: Call, error: Error): void {
    if (call.request !== PROBE) this.meter?.failed(error);
    if (call.isBulk) this.bulkLoad--;
    process.nextTick(call.onReply, error);
  }

  private advance(): void {
    while (this.waiting.length > 0 && this.hasRoom()) this.write(this.waiting.shift()!);
    if (this.closesWhenIdle && this.load <= 0) this.destroy(new Error('the node has left the cluster'));
  }

  private receive(chunk: Buffer): void {
    const now = performance.now();
    this.failureDetector.reset();
    this.setSuspect(false);
    if (this.meter) this.meter.bytesReceived += chunk.length;
    this.decoder.push(chunk);
    let replies = 0;
    let allBulk = true;
    for (; this.isOpen; replies++) {
      let envelope: Envelope | undefined;
      let response: Response;
      try {
        envelope = this.decoder.next();
        if (!envelope) break;
        response = decodeResponse(envelope);
      } catch (error) {
        this.destroy(asError(error));
        return;
      }
      const { stream } = envelope;
      if (frameEvents.hasSubscribers) {
        const [kind, bytes] = [response.message.kind, HEADER_BYTES + envelope.body.length];
        frameEvents.publish({ address: this.address, direction: 'received', stream, kind, bytes });
      }
      if (!this.deliver(stream, response, now)?.isBulk) allBulk = false;
    }
    const trickles =
      this.streams.size >= LONG_QUEUE && replies < this.streams.size / 4 && chunk.length < SMALL_READ_BYTES;
    if (trickles && allBulk && replies > 0) pauseReadingBriefly(this.socket);
    this.advance();
  }

  /** Returns the call that was answered, if any. */
  private deliver(stream: number, response: Response, now: number): Call | undefined {
    const { message } = response;
    if (!this.isHandshakeDone && (message.kind === 'ready' || message.kind === 'authenticate')) {
      this.isHandshakeDone = true;
      this.encoder.handshakeDone(this.settings.compression);
      this.decoder.handshakeDone(this.settings.compression);
    }
    const error = message.kind === 'error' ? message.error : undefined;
    if (stream === EVENT_STREAM && message.kind === 'event') {
      this.onEvent?.(message.event);
    } else if (this.streams.isKnown(stream)) {
      // On v4, a server that has skipped an oversized request reads on only when more bytes arrive.
      if (error?.message.startsWith('Request is too big')) this.probe();
      const call = this.streams.close(stream);
      if (call && call.request !== PROBE) {
        this.meter?.answered(call.sentAt, now);
        if (error) this.meter?.failed(error);
      }
      if (call?.isBulk) this.bulkLoad--;
      call?.onReply(error ?? response);
      return call;
    } else {
      this.destroy(error ?? new ProtocolError(`A reply came on stream ${stream}, where nothing was asked.`));
    }
    return undefined;
  }

  private sweep(): void {
    // During the handshake, the connect timeout applies instead.
    const health = this.isHandshakeDone && this.streams.size > 0 ? this.failureDetector.tick() : 'fine';
    const expired = this.streams.sweep();
    for (const call of expired) {
      const { timeoutMs } = call;
      if (this.failureDetector.isSilentFor(timeoutMs)) this.setSuspect(true);
      const message = `${this.address} did not answer within ${timeoutMs} ms.`;
      this.fail(call, new ConnectionError('REQUEST_TIMEOUT', message));
    }
    if (health === 'dead') this.destroy(new Error('the node stopped answering'));
    if (health === 'suspect') this.setSuspect(true);
    // If every request has timed out and others still wait to be written, only a probe can show that the node is dead.
    if (health !== 'fine' || expired.length > 0 || (this.streams.size === 0 && this.waiting.length > 0)) {
      this.probe();
    }
    this.advance();
    if (this.streams.size === 0) {
      clearInterval(this.sweeper);
      this.sweeper = undefined;
    }
  }

  private setSuspect(suspect: boolean): void {
    if (this.isSuspect === suspect) return;
    this.isSuspect = suspect;
    this.publish(suspect ? 'suspect' : 'recovered');
    this.onSuspectChange?.();
  }
}

export function notSent(address: string, cause: Error): ConnectionError {
  return new ConnectionError('NOT_SENT', `The request was not sent to ${address}: ${cause.message}`, {
    cause,
  });
}
