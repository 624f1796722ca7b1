import { type CqlType, type Field, MAX_TYPE_DEPTH, SCALAR_KINDS, SCALARS } from './cql-type.js';

const PACKAGE = 'org.apache.cassandra.db.marshal.';

/**
 * Reads the server's class notation, in which vectors (and durations on v4) arrive.
 * A class that we do not know stays `custom`, and its values stay bytes.
 */
export function parseMarshalClass(className: string): CqlType {
  return parse(className, 0) ?? { kind: 'custom', className };
}

function parse(text: string, depth: number): CqlType | undefined {
  const match = /^([\w.]+)\s*(?:\((.*)\))?$/s.exec(text.trim());
  if (!match || depth > MAX_TYPE_DEPTH) return undefined;
  const name = match[1]!.replace(PACKAGE, '');
  if (match[2] === undefined) {
    const kind = SCALAR_KINDS.find((each) => SCALARS[each].marshal === name);
    return kind && { kind };
  }

  const parameters = splitParameters(match[2]);
  if (name === 'UserType') return parseUserType(parameters, depth);
  const types = parameters.map((parameter) => parse(parameter, depth + 1));
  const [first, second] = types;
  if (!first) return undefined;
  switch (name) {
    case 'FrozenType':
    case 'ReversedType':
      return first;
    case 'ListType':
      return { kind: 'list', element: first };
    case 'SetType':
      return { kind: 'set', element: first };
    case 'MapType':
      return second && { kind: 'map', key: first, value: second };
    case 'TupleType':
      return types.every((type) => type !== undefined) ? { kind: 'tuple', elements: types } : undefined;
    case 'VectorType': {
      const dimensions = Number(parameters[1]);
      return Number.isInteger(dimensions) ? { kind: 'vector', element: first, dimensions } : undefined;
    }
    default:
      return undefined;
  }
}

/** `UserType(keyspace,hexName,hexField:class,…)` */
function parseUserType([keyspace = '', name = '', ...rest]: string[], depth: number): CqlType | undefined {
  const fields: Field[] = [];
  for (const field of rest) {
    const colon = field.indexOf(':');
    const type = parse(field.slice(colon + 1), depth + 1);
    if (!type) return undefined;
    fields.push({ name: fromHex(field.slice(0, colon)), type });
  }
  return { kind: 'udt', keyspace, name: fromHex(name), fields };
}

function fromHex(hex: string): string {
  return Buffer.from(hex, 'hex').toString();
}

function splitParameters(text: string): string[] {
  const parts: string[] = [];
  let start = 0;
  let depth = 0;
  for (let i = 0; i <= text.length; i++) {
    if (text[i] === '(') depth++;
    else if (text[i] === ')') depth--;
    else if (i === text.length || (text[i] === ',' && depth === 0)) {
      parts.push(text.slice(start, i).trim());
      start = i + 1;
    }
  }
  return parts;
}
