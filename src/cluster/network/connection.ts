import type { Socket } from 'node:net';
import { asError, ConnectionError, ProtocolError } from '../../errors.js';
import {
  ByteWriter,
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
import type { ClusterSettings } from '../settings.js';
import { promised } from '../waiting.js';
import { type Endpoint, formatAddress } from './address.js';
import { openSocket, restReading } from './socket.js';
import { Streams, TICK_MS } from './streams.js';

/** Called once, and never before `send` returns. A server's ERROR arrives as a ServerError. */
export type OnReply = (reply: Response | Error) => void;

interface Call {
  readonly request: Request;
  readonly onReply: OnReply;
  readonly timeoutMs: number;
}

// Requests are merged into one socket write until the end of the tick, or until they reach this size.
const FLUSH_BYTES = 128 << 10;

// An overloaded server stops reading. Past this backlog, requests wait unencoded.
const MAX_BACKLOG_BYTES = 1 << 20;

const HEARTBEAT_MS = 30_000;

// Waking up for a reply or two costs more than they do. When they trickle in from a long queue,
// a millisecond's rest lets them gather, and leaves the server no shortage of work.
const LONG_QUEUE = 64;
const SMALL_READ_BYTES = 16 << 10;

// All connections reuse the buffers that they hand to sockets. V8 answers a steady flow of new
// buffers with full collections, whose cost grows with the user's heap.
const spareOutputs: ByteWriter[] = [];
const MAX_SPARE_OUTPUTS = 16;

/** One socket, with many requests in flight on it. */
export class Connection {
  readonly address: string;
  onEvent: ((event: ServerEvent) => void) | undefined;
  /** Resolves with the reason, once the connection can no longer be used. */
  readonly closed: Promise<Error>;

  private readonly socket: Socket;
  private readonly encoder: FrameEncoder;
  private readonly decoder: FrameDecoder;
  private readonly streams = new Streams<Call>();
  private readonly waiting = new Fifo<Call>();
  private sweeper: NodeJS.Timeout | undefined;
  private announceClosed!: (reason: Error) => void;
  private closeReason: Error | undefined;
  private started = false;
  private finishing = false;
  private probing = false;

  constructor(
    endpoint: Endpoint,
    readonly version: ProtocolVersion,
    private readonly settings: ClusterSettings,
  ) {
    this.encoder = new FrameEncoder(version);
    this.decoder = new FrameDecoder(version);
    this.closed = new Promise((resolve) => (this.announceClosed = resolve));
    this.address = formatAddress(endpoint);
    const socket = (this.socket = openSocket(endpoint, settings.tls, (chunk) => this.receive(chunk)));
    socket.on('error', (error) => this.destroy(error));
    socket.on('close', () => this.destroy(new Error('the node closed the connection')));
    socket.setTimeout(HEARTBEAT_MS).on('timeout', () => this.probe());
  }

  get isOpen(): boolean {
    return this.closeReason === undefined;
  }

  get load(): number {
    return this.streams.size + this.waiting.length;
  }

  /** At the in-flight limit the request waits its turn. Its timeout starts when it is sent. */
  send(request: Request, onReply: OnReply, timeoutMs = this.settings.requestTimeoutMs): void {
    const call = { request, onReply, timeoutMs };
    if (this.closeReason) process.nextTick(onReply, notSent(this.address, this.closeReason));
    else if (this.waiting.length === 0 && this.hasRoom()) this.write(call);
    else this.waiting.push(call);
  }

  request(request: Request): Promise<Response> {
    return promised((done) => this.send(request, done));
  }

  /** Closes the connection if the node shows no sign of life within a request's timeout. */
  probe(): void {
    if (this.probing || !this.started || !this.isOpen) return;
    this.probing = true;
    const { bytesRead } = this.socket;
    const onReply = (): void => {
      this.probing = false;
      if (this.socket.bytesRead === bytesRead) this.destroy(new Error('the node stopped answering'));
    };
    this.write({ request: { kind: 'options' }, onReply, timeoutMs: this.settings.requestTimeoutMs });
  }

  /** Closes once the requests already accepted have their replies. */
  async finish(): Promise<void> {
    this.finishing = true;
    this.advance();
    await this.closed;
  }

  destroy(reason: Error): void {
    if (this.closeReason) return;
    this.closeReason = reason;
    clearInterval(this.sweeper);
    this.socket.destroy();
    this.announceClosed(reason);
    const message = `The connection to ${this.address} was lost: ${reason.message}`;
    const lost = new ConnectionError('CONNECTION_LOST', message, { cause: reason });
    const unsent = notSent(this.address, reason);
    for (const call of this.streams.abandon()) process.nextTick(call.onReply, lost);
    for (const call of this.waiting.drain()) process.nextTick(call.onReply, unsent);
  }

  private hasRoom(): boolean {
    return (
      this.streams.size < this.settings.maxRequestsPerConnection &&
      this.socket.writableLength < MAX_BACKLOG_BYTES
    );
  }

  private write(call: Call): void {
    const first = this.encoder.pendingBytes === 0;
    const stream = this.streams.open(call, call.timeoutMs);
    try {
      this.encoder.add(stream, call.request);
    } catch (error) {
      this.streams.close(stream);
      process.nextTick(call.onReply, asError(error));
      return;
    }
    this.sweeper ??= setInterval(() => this.sweep(), TICK_MS);
    if (this.streams.exhausted) this.destroy(new Error('too many requests went unanswered'));
    else if (this.encoder.pendingBytes >= FLUSH_BYTES) this.flush();
    else if (first) process.nextTick(this.flush);
  }

  private readonly flush = (): void => {
    if (this.encoder.pendingBytes === 0 || !this.isOpen) return;
    const output = spareOutputs.pop() ?? new ByteWriter();
    this.encoder.flushInto(output);
    this.socket.write(output.written(), () => {
      output.reset();
      if (spareOutputs.length < MAX_SPARE_OUTPUTS) spareOutputs.push(output);
      this.advance();
    });
  };

  private advance(): void {
    while (this.waiting.length > 0 && this.hasRoom()) this.write(this.waiting.shift()!);
    if (this.finishing && this.load === Number(this.probing)) this.destroy(new Error('the client closed it'));
  }

  private receive(chunk: Buffer): void {
    this.decoder.push(chunk);
    let replies = 0;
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
      this.deliver(envelope.stream, response);
    }
    const trickles =
      this.streams.size >= LONG_QUEUE && replies < this.streams.size / 4 && chunk.length < SMALL_READ_BYTES;
    if (trickles) restReading(this.socket);
    this.advance();
  }

  private deliver(stream: number, response: Response): void {
    const { message } = response;
    if (!this.started && (message.kind === 'ready' || message.kind === 'authenticate')) {
      this.started = true;
      this.encoder.handshakeDone(this.settings.compression);
      this.decoder.handshakeDone(this.settings.compression);
    }
    const error = message.kind === 'error' ? message.error : undefined;
    if (stream === EVENT_STREAM && message.kind === 'event') {
      this.onEvent?.(message.event);
    } else if (this.started && error?.code === 'PROTOCOL_ERROR') {
      // A server that cannot read a frame answers on stream 0, whoever waits there.
      this.destroy(error);
    } else if (this.streams.isKnown(stream)) {
      // On v4, a server that has skipped an oversized request reads on only when more bytes arrive.
      if (error?.message.startsWith('Request is too big')) this.probe();
      this.streams.close(stream)?.onReply(error ?? response);
    } else {
      this.destroy(error ?? new ProtocolError(`A reply came on stream ${stream}, where nothing was asked.`));
    }
  }

  private sweep(): void {
    const expired = this.streams.sweep();
    if (expired.length > 0) this.probe();
    for (const { onReply, timeoutMs } of expired) {
      onReply(
        new ConnectionError('REQUEST_TIMEOUT', `${this.address} did not answer within ${timeoutMs} ms.`),
      );
    }
    this.advance();
    if (this.streams.size === 0) {
      // With every request timed out, a backlog that will not drain has nobody left to notice it.
      if (this.waiting.length > 0) this.probe();
      else this.stopSweeping();
    }
  }

  private stopSweeping(): void {
    clearInterval(this.sweeper);
    this.sweeper = undefined;
  }
}

export function notSent(address: string, cause: Error): ConnectionError {
  return new ConnectionError('NOT_SENT', `The request was not sent to ${address}: ${cause.message}`, {
    cause,
  });
}
