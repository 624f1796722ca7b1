import { inspect } from 'node:util';
import { ProtocolError, ValueError } from '../../errors.js';
import { type ByteWriter, NULL_LENGTH } from '../byte-writer.js';

/** A zero-length value of a type other than text or blob. CQL allows it, and it is not null. */
export const EMPTY: unique symbol = Symbol.for('ringwire.EMPTY');

/** Writes a value's bytes with no length before them, or throws a ValueError that gives the reason. */
export type Encoder = (out: ByteWriter, value: unknown) => void;

export type Decoder = (bytes: Buffer, start: number, end: number) => unknown;

export interface Codec {
  readonly encode: Encoder;
  readonly decode: Decoder;
}

/** Writes a value with its length. Inside another value there is no "unset", so `undefined` is null. */
export function writeCell(out: ByteWriter, encode: Encoder, value: unknown): void {
  if (value === null || value === undefined) {
    out.int32(NULL_LENGTH);
    return;
  }
  const start = out.openLength();
  // The `typeof` keeps V8 from comparing every number and string with a symbol the slow way.
  if (typeof value !== 'symbol' || value !== EMPTY) encode(out, value);
  out.closeLength(start);
}

/** What a decoder returns for a fixed-size value that has another size. */
export function emptyOrMalformed(start: number, end: number, type: string): typeof EMPTY {
  if (start === end) return EMPTY;
  throw new ProtocolError(`A value of type ${type} cannot have ${end - start} bytes.`);
}

/** A value as a message shows it: on one line, and short. */
export function showValue(value: unknown): string {
  const limits = { depth: 1, breakLength: Infinity, maxArrayLength: 5, maxStringLength: 60, compact: true };
  const text = typeof value === 'bigint' ? String(value) : inspect(value, limits);
  return text.length > 100 ? `${text.slice(0, 100)}…` : text;
}

export function refuse(value: unknown, problem: string): never {
  throw new ValueError(`${showValue(value)} ${problem}`);
}

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  // Not `=== Object.prototype`: an object from another realm has its own.
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}
