import { SchemaError } from '../../../errors.js';
import { ByteWriter, type CqlType, formatType, innerTypes, splitElements } from '../../../protocol/index.js';
import { isNumber, isText, scalarFormatter, type Formatter } from './scalars.js';

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const COMMA = 0x2c;
const COLON = 0x3a;
const NINE = 0x39;

/** The JSON escape of each byte, up to the backslash. */
const ESCAPES = Array.from({ length: BACKSLASH + 1 }, (_, code) =>
  JSON.stringify(String.fromCharCode(code)).slice(1, -1),
);

export const isComposite = (type: CqlType): boolean => type.kind === 'udt' || innerTypes(type).length > 0;

const formatString: Formatter = (out, bytes, start, end) => {
  out.uint8(QUOTE);
  let from = start;
  for (let i = start; i < end; i++) {
    const byte = bytes[i]!;
    if (byte >= 0x20 && byte !== QUOTE && byte !== BACKSLASH) continue;
    out.raw(bytes, from, i);
    out.utf8(ESCAPES[byte]!);
    from = i + 1;
  }
  out.raw(bytes, from, end);
  out.uint8(QUOTE);
};

/** Formats a value as a CSV field holds it, before any quoting. */
export function plainFormatter(type: CqlType): Formatter {
  if (!isComposite(type)) return scalarFormatter(type);
  const json = jsonFormatter(type);
  return (out, bytes, start, end) => (start === end ? out.utf8('0x') : json(out, bytes, start, end));
}

export function jsonFormatter(type: CqlType): Formatter {
  if (isText(type)) return formatString;
  if (isNumber(type) || type.kind === 'boolean') return unquotedFormatter(type);
  if (!isComposite(type)) return inQuotes(scalarFormatter(type));
  const writeParts = partsWriter(type);
  return (out, bytes, start, end) => {
    if (start === end) out.utf8('"0x"');
    else writeParts(out, splitElements(type, bytes.subarray(start, end)));
  };
}

/** Adds quotes around a value that never needs escaping. */
function inQuotes(format: Formatter): Formatter {
  return (out, bytes, start, end) => {
    out.uint8(QUOTE);
    format(out, bytes, start, end);
    out.uint8(QUOTE);
  };
}

function unquotedFormatter(type: CqlType): Formatter {
  const format = scalarFormatter(type);
  const quoted = inQuotes(format);
  const canBeWord = type.kind === 'float' || type.kind === 'double';
  return (out, bytes, start, end) => {
    const from = out.length;
    format(out, bytes, start, end);
    // EMPTY, NaN and Infinity need quotes. The last two are recognised by ending in a letter.
    if (start === end || (canBeWord && out.buffer[out.length - 1]! > NINE)) {
      out.length = from;
      quoted(out, bytes, start, end);
    }
  };
}

type PartsWriter = (out: ByteWriter, parts: readonly (Buffer | null)[]) => void;

function writePart(out: ByteWriter, format: Formatter, part: Buffer | null | undefined): void {
  if (part) format(out, part, 0, part.length);
  else out.utf8('null');
}

function partsWriter(type: CqlType): PartsWriter {
  if (type.kind === 'map') return mapWriter(plainFormatter(type.key), jsonFormatter(type.value));
  if (type.kind === 'udt' || type.kind === 'tuple') return fieldsWriter(type);
  const element = jsonFormatter(innerTypes(type)[0]!);
  return (out, parts) => {
    out.utf8('[');
    for (let i = 0; i < parts.length; i++) {
      if (i > 0) out.uint8(COMMA);
      writePart(out, element, parts[i]);
    }
    out.utf8(']');
  };
}

function mapWriter(key: Formatter, value: Formatter): PartsWriter {
  const name = new ByteWriter();
  return (out, parts) => {
    out.utf8('{');
    for (let i = 0; i < parts.length; i += 2) {
      if (i > 0) out.uint8(COMMA);
      name.reset();
      writePart(name, key, parts[i]);
      formatString(out, name.buffer, 0, name.length);
      out.uint8(COLON);
      writePart(out, value, parts[i + 1]);
    }
    out.utf8('}');
  };
}

function fieldsWriter(type: CqlType): PartsWriter {
  const fields = innerTypes(type).map(jsonFormatter);
  const [open, close] = type.kind === 'udt' ? ['{', '}'] : ['[', ']'];
  const labels = fields.map(
    (_, i) => (i > 0 ? ',' : '') + (type.kind === 'udt' ? `${JSON.stringify(type.fields[i]!.name)}:` : ''),
  );
  return (out, parts) => {
    if (parts.length > fields.length && parts.slice(fields.length).some((part) => part !== null)) {
      throw new SchemaError('SCHEMA_CHANGED', `Type ${formatType(type)} gained a field while it was read.`);
    }
    out.utf8(open);
    for (let i = 0; i < fields.length; i++) {
      out.utf8(labels[i]!);
      writePart(out, fields[i]!, parts[i]);
    }
    out.utf8(close);
  };
}
