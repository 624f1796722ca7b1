import { ArgumentError } from '../../errors.js';
import { hint } from '../../near-match.js';
import { NAME_PATTERN, unquoteName } from '../identifier.js';
import { type CqlType, isMultiCell, MAX_TYPE_DEPTH, SCALAR_KINDS, type UserType } from './cql-type.js';
import { parseMarshalClass } from './marshal-class.js';

const TOKEN = new RegExp(`${NAME_PATTERN}|'[^']*'|\\S`, 'g');

/** Parses a type as CQL spells it, such as `map<text, frozen<address>>`. */
export function parseType(text: string, userType?: (name: string) => UserType | undefined): CqlType {
  const tokens = text.match(TOKEN) ?? [];
  let position = 0;

  const fail = (problem: string): never => {
    throw new ArgumentError(`${JSON.stringify(text.slice(0, 200))} is not a CQL type: ${problem}`);
  };
  const next = (): string => tokens[position++] ?? fail('it ends too soon.');
  const expect = (token: string): void => {
    if (next() !== token) fail(`expected "${token}".`);
  };

  function parameters(depth: number, count?: number): CqlType[] {
    const types = [type(depth + 1)];
    while (count === undefined ? tokens[position] === ',' : types.length < count) {
      expect(',');
      types.push(type(depth + 1));
    }
    return types;
  }

  function generic(name: string, depth: number): CqlType {
    switch (name) {
      case 'list':
      case 'set':
        return { kind: name, element: type(depth + 1) };
      case 'map': {
        const [key, value] = parameters(depth, 2);
        return { kind: 'map', key: key!, value: value! };
      }
      case 'tuple':
        return { kind: 'tuple', elements: parameters(depth) };
      case 'frozen':
        return freeze(type(depth + 1));
      case 'vector': {
        const element = type(depth + 1);
        expect(',');
        const size = next();
        if (!/^[1-9]\d{0,8}$/.test(size)) fail('a vector needs a size of 1 or more.');
        return { kind: 'vector', element, dimensions: Number(size) };
      }
      default:
        return fail(`"${name}" takes no parameters.`);
    }
  }

  function type(depth: number): CqlType {
    if (depth > MAX_TYPE_DEPTH) fail(`it is nested more than ${MAX_TYPE_DEPTH} deep.`);
    const token = next();
    if (/^'.+'$/s.test(token)) return parseMarshalClass(token.slice(1, -1));
    if (!/^(\w|".)/s.test(token)) fail(`unexpected ${token}.`);
    const name = unquoteName(token);
    if (tokens[position] === '<') {
      position++;
      const parsed = generic(name, depth);
      expect('>');
      return parsed;
    }
    const builtIn = token.startsWith('"') ? undefined : name === 'varchar' ? 'text' : name;
    const kind = SCALAR_KINDS.find((each) => each === builtIn);
    return kind ? { kind } : (userType?.(name) ?? fail(`"${name}" is unknown.${hint(name, SCALAR_KINDS)}`));
  }

  const parsed = type(0);
  if (position < tokens.length) fail(`unexpected ${next()}.`);
  return parsed;
}

function freeze(type: CqlType): CqlType {
  return isMultiCell(type) ? ({ ...type, frozen: true } as CqlType) : type;
}
