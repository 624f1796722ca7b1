import { ProtocolError } from '../../errors.js';
import { ByteReader } from '../byte-reader.js';
import { MAX_MISSING_FIELDS_PER_BYTE } from '../limits.js';
import type { CqlType } from '../types/cql-type.js';
import { type Decoder, EMPTY, emptyOrMalformed } from './codec.js';
import { fixedSize, readAll, readElementCount } from './elements.js';
import { readFloats } from './float-vectors.js';

export function readCell(reader: ByteReader, decode: Decoder): unknown {
  const length = reader.int32();
  if (length < 0) return null;
  const start = reader.skip(length);
  return decode(reader.buffer, start, start + length);
}

function composite(read: (reader: ByteReader) => unknown): Decoder {
  return (bytes, start, end) => (start === end ? EMPTY : read(new ByteReader(bytes, start, end)));
}

function readItems(reader: ByteReader, element: Decoder): unknown[] {
  return readAll(reader, readElementCount(reader), () => readCell(reader, element));
}

/**
 * A value that was stored before its type gained a field has fewer fields, and the rest are null. If the type gained a
 * field after we read the schema, a value has more, and those are ignored.
 */
function readFields(reader: ByteReader, fields: readonly Decoder[]): unknown[] {
  const size = reader.remaining;
  const values: unknown[] = [];
  while (values.length < fields.length && reader.remaining > 0) {
    values.push(readCell(reader, fields[values.length]!));
  }
  if (fields.length - values.length > size * MAX_MISSING_FIELDS_PER_BYTE) {
    throw new ProtocolError(
      `A value of ${size} bytes has only ${values.length} of its ${fields.length} fields.`,
    );
  }
  while (values.length < fields.length) values.push(null);
  return values;
}

export function listDecoder(element: Decoder): Decoder {
  return composite((reader) => readItems(reader, element));
}

export function setDecoder(element: Decoder): Decoder {
  return composite((reader) => new Set(readItems(reader, element)));
}

export function mapDecoder(key: Decoder, value: Decoder): Decoder {
  return composite(
    (reader) =>
      new Map(
        readAll(
          reader,
          readElementCount(reader),
          () => [readCell(reader, key), readCell(reader, value)] as const,
        ),
      ),
  );
}

export function tupleDecoder(elements: readonly Decoder[]): Decoder {
  return composite((reader) => readFields(reader, elements));
}

export function userTypeDecoder(names: readonly string[], fields: readonly Decoder[]): Decoder {
  return composite((reader) =>
    Object.fromEntries(readFields(reader, fields).map((value, i) => [names[i]!, value])),
  );
}

export function vectorDecoder(elementType: CqlType, dimensions: number, element: Decoder): Decoder {
  if (elementType.kind === 'float') return floatVectorDecoder(dimensions);
  const size = fixedSize(elementType);
  return composite((reader) =>
    readAll(reader, dimensions, () => {
      const start = reader.skip(size ?? Number(reader.uvint()));
      return element(reader.buffer, start, reader.position);
    }),
  );
}

function floatVectorDecoder(dimensions: number): Decoder {
  return (bytes, start, end) => {
    if (end - start !== dimensions * 4) return emptyOrMalformed(start, end, `vector<float, ${dimensions}>`);
    return readFloats(bytes, start, dimensions);
  };
}
