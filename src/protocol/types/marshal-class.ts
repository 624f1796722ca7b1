import { MAX_TYPE_DEPTH } from '../limits.js';
import {
  type CqlType,
  type Fail,
  type Field,
  malformedType,
  SCALAR_KINDS,
  SCALARS,
  TOO_DEEP,
  vectorOf,
} from './cql-type.js';

const PACKAGE = 'org.apache.cassandra.db.marshal.';
const TOKEN = /[\w.]+|\S/g;
const SCALAR_BY_CLASS = new Map<string, CqlType>(
  SCALAR_KINDS.map((kind) => [SCALARS[kind].marshal, { kind }]),
);

/**
 * Reads the server's class notation, in which vectors (and durations on v4) arrive.
 * A class that we do not know stays `custom`, and its values stay bytes.
 */
export function parseMarshalClass(className: string, depth = 0, fail: Fail = malformedType): CqlType {
  const tokens = className.match(TOKEN) ?? [];
  let position = 0;

  const next = (): string => tokens[position++] ?? '';
  const accept = (token: string): boolean => tokens[position] === token && next() === token;

  function type(depth: number, wrapped = false): CqlType | undefined {
    if (depth > MAX_TYPE_DEPTH) fail(TOO_DEEP);
    const name = next().replace(PACKAGE, '');
    if (!accept('(')) return SCALAR_BY_CLASS.get(name);
    // A wrapper does not count towards the depth limit, unless it is directly inside another wrapper.
    const isWrapper = name === 'FrozenType' || name === 'ReversedType';
    const parsed = isWrapper ? type(depth + Number(wrapped), true) : generic(name, depth + 1);
    return accept(')') ? parsed : undefined;
  }

  function generic(name: string, depth: number): CqlType | undefined {
    switch (name) {
      case 'ListType':
      case 'SetType': {
        const element = type(depth);
        return element && { kind: name === 'ListType' ? 'list' : 'set', element };
      }
      case 'MapType': {
        const key = type(depth);
        const value = key && accept(',') ? type(depth) : undefined;
        return key && value && { kind: 'map', key, value };
      }
      case 'VectorType': {
        const element = type(depth);
        return element && accept(',') ? vectorOf(element, Number(next()), fail) : undefined;
      }
      case 'TupleType':
        return tuple(depth);
      case 'UserType':
        return userType(depth);
      default:
        return undefined;
    }
  }

  function tuple(depth: number): CqlType | undefined {
    const elements: CqlType[] = [];
    do {
      const element = type(depth);
      if (!element) return undefined;
      elements.push(element);
    } while (accept(','));
    return { kind: 'tuple', elements };
  }

  /** `UserType(keyspace,hexName,hexField:class,…)` */
  function userType(depth: number): CqlType | undefined {
    const keyspace = next();
    if (!accept(',')) return undefined;
    const name = fromHex(next());
    const fields: Field[] = [];
    while (accept(',')) {
      const field = fromHex(next());
      const fieldType = accept(':') ? type(depth) : undefined;
      if (!fieldType) return undefined;
      fields.push({ name: field, type: fieldType });
    }
    return { kind: 'udt', keyspace, name, fields };
  }

  const parsed = type(depth);
  return parsed && position === tokens.length ? parsed : { kind: 'custom', className };
}

function fromHex(hex: string): string {
  return Buffer.from(hex, 'hex').toString();
}
