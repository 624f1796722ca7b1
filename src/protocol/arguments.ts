// Checks for the users of `ringwire/protocol`. A wrong argument would otherwise become wrong bytes.
import { ArgumentError } from '../errors.js';
import { showValue } from './values/codec.js';

export function wrongArgument(name: string, expected: string, value: unknown): ArgumentError {
  return new ArgumentError(`${name} must be ${expected}, not ${showValue(value)}.`);
}

export function checkChoice(name: string, value: unknown, choices: readonly unknown[]): void {
  if (!choices.includes(value)) throw wrongArgument(name, `one of ${choices.join(', ')}`, value);
}

export function checkInteger(name: string, value: number, min: number, max: number): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  throw wrongArgument(name, `an integer from ${min} to ${max}`, value);
}

export function checkText(name: string, value: unknown): string {
  if (typeof value === 'string') return value;
  throw wrongArgument(name, 'a string', value);
}

export function checkObject(name: string, value: unknown, expected = 'an object'): void {
  if (typeof value !== 'object' || value === null) throw wrongArgument(name, expected, value);
}

export function checkArray(name: string, value: unknown): void {
  if (!Array.isArray(value)) throw wrongArgument(name, 'an array', value);
}

/** The error names only the type of a wrong value, because the value may be a password. */
export function checkBytes(name: string, value: unknown): Buffer {
  if (Buffer.isBuffer(value)) return value;
  if (value instanceof Uint8Array) return Buffer.from(value.buffer, value.byteOffset, value.length);
  throw new ArgumentError(`${name} must be a Buffer or a Uint8Array, but is of type ${typeof value}.`);
}
