import { ArgumentError } from '../../errors.js';
import { hint } from '../../near-match.js';
import { checkText } from '../arguments.js';
import { displayName, NAME_PATTERN, unquoteName } from '../identifier.js';
import { MAX_TYPE_DEPTH, MAX_TYPE_TEXT } from '../limits.js';
import {
  type CqlType,
  isMultiCell,
  SCALAR_KINDS,
  spellType,
  TOO_DEEP,
  type UserType,
  vectorOf,
} from './cql-type.js';
import { parseMarshalClass } from './marshal-class.js';
import { checkType } from './type-check.js';

const TOKEN = new RegExp(`${NAME_PATTERN}|'[^']*'|\\S`, 'g');

/** The type as CQL spells it. */
export function formatType(type: CqlType): string {
  checkType(type);
  return spellType(type, displayName);
}

/** Parses a type as CQL spells it, such as `map<text, frozen<address>>`. */
export function parseType(text: string, userType?: (name: string) => UserType | undefined): CqlType {
  return readTypeText(
    checkText('A type', text),
    0,
    (name) => userType?.(name),
    (message) => new ArgumentError(message),
  );
}

/** `outerDepth` is the depth at which the text is nested, so that the depth limit also holds through user types. */
export function readTypeText(
  text: string,
  outerDepth: number,
  userType: (name: string, depth: number) => UserType | undefined,
  toError: (message: string) => Error,
): CqlType {
  const fail = (problem: string): never => {
    throw toError(`${JSON.stringify(text.slice(0, 200))} is not a CQL type: ${problem.slice(0, 400)}`);
  };
  if (text.length > MAX_TYPE_TEXT) fail(`it has more than ${MAX_TYPE_TEXT} characters.`);
  const tokens = text.match(TOKEN) ?? [];
  let position = 0;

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
      case 'vector': {
        const element = type(depth + 1);
        expect(',');
        const size = next();
        return vectorOf(element, /^[1-9]\d*$/.test(size) ? Number(size) : 0, fail);
      }
      default:
        return fail(`"${name}" takes no parameters.`);
    }
  }

  function type(depth: number, frozen = false): CqlType {
    if (depth > MAX_TYPE_DEPTH) fail(TOO_DEEP);
    const token = next();
    if (/^'.+'$/s.test(token)) return parseMarshalClass(token.slice(1, -1), depth, fail);
    if (!/^(\w|".)/s.test(token)) fail(`unexpected ${token}.`);
    const name = unquoteName(token);
    if (tokens[position] === '<') {
      position++;
      // `frozen` does not count towards the depth limit, unless it is repeated.
      const parsed = name === 'frozen' ? freeze(type(depth + Number(frozen), true)) : generic(name, depth);
      expect('>');
      return parsed;
    }
    const builtIn = name === 'varchar' ? 'text' : name;
    const kind = token.startsWith('"') ? undefined : SCALAR_KINDS.find((each) => each === builtIn);
    return kind
      ? { kind }
      : (userType(name, depth) ?? fail(`"${name}" is unknown.${hint(name, SCALAR_KINDS)}`));
  }

  const parsed = type(outerDepth);
  if (position < tokens.length) fail(`unexpected ${next()}.`);
  return parsed;
}

function freeze(type: CqlType): CqlType {
  return isMultiCell(type) ? ({ ...type, frozen: true } as CqlType) : type;
}
