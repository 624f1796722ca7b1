import { asError, ValueError } from '../../errors.js';
import { hint } from '../../near-match.js';
import type { ByteWriter } from '../byte-writer.js';
import { MAX_ELEMENTS } from '../limits.js';
import type { CqlType, UserType } from '../types/cql-type.js';
import { type Encoder, isPlainObject, refuse, showValue, writeCell } from './codec.js';
import { fixedSize } from './elements.js';
import { writeFloats } from './float-vectors.js';
import { sorted } from './sorted-collections.js';

function within(place: string, error: unknown): ValueError {
  return new ValueError(`in ${place}, ${asError(error).message}`, { cause: error });
}

function itemsOf(value: unknown): Iterable<unknown> {
  const iterable = typeof value === 'object' && value !== null && Symbol.iterator in value;
  // A Buffer or a Map is iterable too, but hardly meant as a list of its bytes or entries.
  if (!iterable || value instanceof Map || Buffer.isBuffer(value)) refuse(value, 'is not an array or a Set.');
  return value as Iterable<unknown>;
}

function entriesOf(value: unknown): Iterable<readonly [unknown, unknown]> {
  if (value instanceof Map) return value;
  if (isPlainObject(value)) return Object.entries(value);
  const isPair = (item: unknown): item is [unknown, unknown] => Array.isArray(item) && item.length === 2;
  return Array.isArray(value) && value.every(isPair)
    ? value
    : refuse(value, 'is not a Map or a plain object.');
}

function writeElement(out: ByteWriter, encode: Encoder, value: unknown): void {
  if (value === null || value === undefined) refuse(value, 'is not allowed in a collection.');
  writeCell(out, encode, value);
}

function checkedCount(count: number): number {
  if (count > MAX_ELEMENTS) {
    throw new ValueError(`${count} elements are more than the limit of ${MAX_ELEMENTS}.`);
  }
  return count;
}

export function listEncoder(element: Encoder): Encoder {
  return (out, value) => {
    const items = itemsOf(value);
    const countAt = out.reserve(4);
    let count = 0;
    try {
      for (const item of items) {
        writeElement(out, element, item);
        count++;
      }
    } catch (error) {
      throw within(`element ${count}`, error);
    }
    out.setInt32(countAt, checkedCount(count));
  };
}

export function setEncoder(type: CqlType & { element: CqlType }, element: Encoder): Encoder {
  return sorted('set', type.element, listEncoder(element));
}

export function mapEncoder(type: CqlType & { key: CqlType }, key: Encoder, entry: Encoder): Encoder {
  return sorted('map', type.key, (out, value) => {
    const countAt = out.reserve(4);
    let count = 0;
    for (const [k, v] of entriesOf(value)) {
      try {
        writeElement(out, key, k);
        writeElement(out, entry, v);
      } catch (error) {
        throw within(`entry ${showValue(k)}`, error);
      }
      count++;
    }
    out.setInt32(countAt, checkedCount(count));
  });
}

function writeFields(
  out: ByteWriter,
  encoders: readonly Encoder[],
  values: unknown[],
  places: string[],
): void {
  encoders.forEach((encode, i) => {
    try {
      writeCell(out, encode, values[i]);
    } catch (error) {
      throw within(places[i]!, error);
    }
  });
}

export function tupleEncoder(elements: readonly Encoder[]): Encoder {
  const places = elements.map((_, i) => `element ${i}`);
  return (out, value) => {
    if (!Array.isArray(value) || value.length !== elements.length) {
      refuse(value, `is not an array of ${elements.length} values.`);
    }
    writeFields(out, elements, value, places);
  };
}

export function userTypeEncoder(type: UserType, fields: readonly Encoder[]): Encoder {
  const names = type.fields.map((field) => field.name);
  const places = names.map((name) => `field "${name}"`);
  return (out, value) => {
    if (!(value instanceof Map || isPlainObject(value))) {
      refuse(value, `is not an object of type ${type.name}.`);
    }
    const values: unknown[] = [];
    for (const [key, field] of entriesOf(value)) {
      const name = String(key);
      const at = names.indexOf(name);
      if (at >= 0) values[at] = field;
      else if (field !== undefined) {
        throw new ValueError(`type ${type.name} has no field "${name}".${hint(name, names)}`);
      }
    }
    writeFields(out, fields, values, places);
  };
}

export function vectorEncoder(elementType: CqlType, dimensions: number, element: Encoder): Encoder {
  const isFixedSize = fixedSize(elementType) !== undefined;
  return (out, value) => {
    if (elementType.kind === 'float' && writeFloats(out, value, dimensions)) return;
    const items = itemsOf(value);
    let count = 0;
    try {
      for (const item of items) {
        if (item === null || item === undefined) refuse(item, 'is not allowed in a vector.');
        const start = out.length;
        element(out, item);
        if (!isFixedSize) prefixWithSize(out, start);
        count++;
      }
    } catch (error) {
      throw within(`element ${count}`, error);
    }
    if (count !== dimensions) refuse(value, `has ${count} elements, not ${dimensions}.`);
  };
}

function prefixWithSize(out: ByteWriter, start: number): void {
  const bytes = out.toBuffer(start);
  out.length = start;
  out.uvint(BigInt(bytes.length));
  out.raw(bytes);
}
