import {
  type CqlType,
  type DecodeOptions,
  type Decoder,
  decoderFor,
  type DirectWriter,
  directWriterFor,
  type Encoder,
  encoderFor,
  isPlainObject,
  type UserType,
} from '../protocol/index.js';
import type { Converter } from './converter.js';
import { mapperOfValue } from './default-mapper.js';
import { Encoded } from './encoded.js';
import type { Shape } from './mapper.js';
import { reviverFor } from './shapes.js';

/** One client's rules for values: its converters, and how it reads 64-bit integers. */
export class Conversions {
  constructor(
    private readonly converters: readonly Converter[] = [],
    private readonly options: DecodeOptions = {},
  ) {}

  encoderFor(type: CqlType): Encoder {
    const encodeValue = encoderFor(type, (level, plain) => {
      const encode: Encoder =
        level.kind === 'udt' ? (out, value) => plain(out, fieldsOf(level, value)) : plain;
      return this.converters.length === 0 ? encode : (out, value) => encode(out, this.toCql(value));
    });
    return (out, value) => (value instanceof Encoded ? out.raw(value.bytes) : encodeValue(out, value));
  }

  /** A shortcut past `encoderFor`. Only a timestamp's takes objects, for which there may be a converter. */
  directWriterFor(type: CqlType): DirectWriter | undefined {
    return type.kind === 'timestamp' && this.converters.length > 0 ? undefined : directWriterFor(type);
  }

  decoderFor(type: CqlType, shape?: Shape): Decoder {
    const decode = decoderFor(type, this.options);
    if (!shape) return decode;
    const revive = this.reviverFor(type, shape);
    return (bytes, start, end) => revive(decode(bytes, start, end));
  }

  reviverFor(type: CqlType, shape: Shape): (value: unknown) => unknown {
    return reviverFor(type, shape, this.converters);
  }

  converts(value: object): boolean {
    return this.converters.some(({ type }) => value instanceof type);
  }

  /** The converter registered last wins. A value with none is returned as it is. */
  toCql(value: unknown): unknown {
    if (typeof value !== 'object') return value;
    const converter = this.converters.findLast(({ type }) => value instanceof type);
    return converter ? converter.toCql(value) : value;
  }
}

/**
 * Renames a value's properties to the fields of the user type. Extra properties of a class instance are ignored. In a
 * plain object or a Map an extra one is probably a mistake, so it is passed on for the encoder to refuse.
 */
function fieldsOf(type: UserType, value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  const names = type.fields.map((field) => field.name);
  const mapper = mapperOfValue(value);
  const strict = value instanceof Map || isPlainObject(value);
  const fields = new Map<string, unknown>();
  for (const property of mapper.properties(value)) {
    const name = mapper.column(property, names) ?? (strict ? property : undefined);
    if (name !== undefined && (name === property || !fields.has(name))) {
      fields.set(name, mapper.get(value, property));
    }
  }
  return fields.size > 0 ? fields : value;
}
