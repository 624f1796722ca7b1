// version (1 byte), flags (1), stream (2), opcode (1), body length (4), body
export const HEADER_SIZE = 9;
export const LENGTH_OFFSET = 5;

export const RESPONSE_BIT = 0x80;
export const EVENT_STREAM = -1;
export const MAX_STREAM = 0x7fff;

export const Flag = { compressed: 0x01, tracing: 0x02, customPayload: 0x04, warnings: 0x08 } as const;

export const VERSIONS: readonly ProtocolVersion[] = [4, 5];
export const COMPRESSIONS: readonly Compression[] = ['lz4', 'none'];

export type ProtocolVersion = 4 | 5;
export type Compression = 'lz4' | 'none';

export interface Envelope {
  /** The version without the direction bit. A server that refuses our version may answer in any other. */
  readonly version: number;
  readonly flags: number;
  readonly stream: number;
  readonly opcode: number;
  /** The body, already decompressed. */
  readonly body: Buffer;
}
