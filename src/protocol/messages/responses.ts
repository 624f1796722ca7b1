import { ProtocolError, type ServerError } from '../../errors.js';
import { checkBytes, checkObject } from '../arguments.js';
import { type Envelope, Flag } from '../framing/envelope.js';
import { uuid } from '../values/uuid.js';
import { readEvent, type ServerEvent } from './events.js';
import { MessageReader } from './message-reader.js';
import { readResult, type Result } from './results.js';
import { readServerError } from './server-errors.js';

export type Message =
  | Result
  | { readonly kind: 'error'; readonly error: ServerError }
  | { readonly kind: 'ready' }
  | { readonly kind: 'authenticate'; readonly authenticator: string }
  | { readonly kind: 'auth-challenge' | 'auth-success'; readonly token: Buffer | null }
  | { readonly kind: 'supported'; readonly options: ReadonlyMap<string, readonly string[]> }
  | { readonly kind: 'event'; readonly event: ServerEvent };

export interface Response {
  readonly traceId: string | undefined;
  readonly warnings: readonly string[];
  readonly customPayload: ReadonlyMap<string, Buffer | null> | undefined;
  readonly message: Message;
}

const NO_WARNINGS: readonly string[] = Object.freeze([]);

export function decodeResponse(envelope: Envelope): Response {
  checkObject('An envelope', envelope);
  const { version, flags, opcode } = envelope;
  const body = checkBytes("An envelope's body", envelope.body);
  const reader = new MessageReader(body);
  return {
    traceId: flags & Flag.tracing ? String(uuid.decode(body, reader.skip(16), reader.position)) : undefined,
    warnings: flags & Flag.warnings ? reader.stringList() : NO_WARNINGS,
    customPayload: flags & Flag.customPayload ? reader.stringMap(() => reader.bytes()) : undefined,
    message: readMessage(reader, opcode, version),
  };
}

function readMessage(reader: MessageReader, opcode: number, version: number): Message {
  switch (opcode) {
    case 0x00:
      return { kind: 'error', error: readServerError(reader, version) };
    case 0x02:
      return { kind: 'ready' };
    case 0x03:
      return { kind: 'authenticate', authenticator: reader.string() };
    case 0x06:
      return { kind: 'supported', options: reader.stringMap(() => reader.stringList()) };
    case 0x08:
      return readResult(reader, version);
    case 0x0c:
      return { kind: 'event', event: readEvent(reader) };
    case 0x0e:
      return { kind: 'auth-challenge', token: reader.bytes() };
    case 0x10:
      return { kind: 'auth-success', token: reader.bytes() };
    default:
      throw new ProtocolError(`Unknown response opcode 0x${opcode.toString(16)}.`);
  }
}

/** The message, which must be of this kind. */
export function expectMessage<K extends Message['kind']>(
  { message }: Response,
  kind: K,
): Message & { kind: K } {
  if (message.kind !== kind) {
    throw new ProtocolError(`Expected a "${kind}" reply, but got "${message.kind}".`);
  }
  return message as Message & { kind: K };
}
