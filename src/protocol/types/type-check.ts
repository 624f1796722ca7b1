import { ArgumentError } from '../../errors.js';
import { checkArray, checkObject, wrongArgument } from '../arguments.js';
import { MAX_TYPE_DEPTH } from '../limits.js';
import { type CqlType, innerTypes, SCALAR_KINDS, TOO_DEEP, vectorOf } from './cql-type.js';

const KINDS = new Set<unknown>([...SCALAR_KINDS, 'list', 'set', 'map', 'tuple', 'vector', 'udt', 'custom']);
const EXPECTED = 'a CqlType, such as parseType returns';

function fail(problem: string): never {
  throw new ArgumentError(`The type cannot be used: ${problem}`);
}

/** For a type that a user may have built by hand. */
export function checkType(type: CqlType, depth = 0): void {
  if (depth > MAX_TYPE_DEPTH) fail(TOO_DEEP);
  checkObject('A type', type, EXPECTED);
  if (!KINDS.has(type.kind)) throw wrongArgument('A type', EXPECTED, type);
  if (type.kind === 'tuple') checkArray("A tuple's elements", type.elements);
  if (type.kind === 'udt') checkArray("A user type's fields", type.fields);
  for (const inner of innerTypes(type)) checkType(inner, depth + 1);
  if (type.kind === 'vector') vectorOf(type.element, type.dimensions, fail);
}
