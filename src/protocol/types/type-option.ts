import { ProtocolError } from '../../errors.js';
import { MAX_TYPE_DEPTH } from '../limits.js';
import type { MessageReader } from '../messages/message-reader.js';
import { type CqlType, innerTypes, malformedType, SCALAR_KINDS, SCALARS, TOO_DEEP } from './cql-type.js';
import { parseMarshalClass } from './marshal-class.js';

const SCALAR_BY_ID = new Map<number, CqlType>(SCALAR_KINDS.map((kind) => [SCALARS[kind].id, { kind }]));

/** Reads a type from result metadata: the protocol's [option]. */
export function readType(reader: MessageReader, depth = 0): CqlType {
  if (depth > MAX_TYPE_DEPTH) malformedType(TOO_DEEP);
  const id = reader.uint16();
  const scalar = SCALAR_BY_ID.get(id);
  if (scalar) return scalar;
  reader.countEntries(1);
  const inner = (): CqlType => readType(reader, depth + 1);
  switch (id) {
    case 0x00: {
      const type = parseMarshalClass(reader.string(), depth);
      reader.countEntries(countInner(type));
      return type;
    }
    case 0x20:
      return { kind: 'list', element: inner() };
    case 0x21:
      return { kind: 'map', key: inner(), value: inner() };
    case 0x22:
      return { kind: 'set', element: inner() };
    case 0x30:
      return {
        kind: 'udt',
        keyspace: reader.string(),
        name: reader.string(),
        fields: reader.repeat(reader.uint16(), () => ({ name: reader.string(), type: inner() })),
      };
    case 0x31:
      return { kind: 'tuple', elements: reader.repeat(reader.uint16(), inner) };
    default:
      throw new ProtocolError(`Unknown type id 0x${id.toString(16)}.`);
  }
}

function countInner(type: CqlType): number {
  return innerTypes(type).reduce((sum, inner) => sum + 1 + countInner(inner), 0);
}
