import { isLong, isPlainObject, showValue, toInteger } from '../../protocol/index.js';
import { invalid } from '../sql-error.js';
import { unify } from './coercion.js';
import { type Expr, nullOf, typed } from './expr.js';
import { literal, numberLiteral } from './literals.js';
import { BINARY, BOOLEAN, DOUBLE, engineField, NULL, STRING, TIMESTAMP } from './sql-type.js';

const MAX_DEPTH = 32;

/** A bound value, typed as the same literal would be. */
export function parameterOf(value: unknown, depth = 0): Expr {
  if (value === null) return nullOf(NULL);
  if (typeof value === 'string') return literal(STRING, value);
  if (typeof value === 'boolean') return literal(BOOLEAN, value);
  if (typeof value === 'number' && (!Number.isSafeInteger(value) || Object.is(value, -0))) {
    return literal(DOUBLE, value);
  }
  if (typeof value === 'number') return numberLiteral(String(value));
  if (typeof value === 'bigint' || isLong(value)) {
    const integer = toInteger(value);
    return numberLiteral(`${integer}${BigInt.asIntN(64, integer) === integer ? 'L' : ''}`);
  }
  if (value instanceof Date && !Number.isNaN(value.getTime())) {
    return literal(TIMESTAMP, BigInt(value.getTime()) * 1000n);
  }
  if (value instanceof Uint8Array) return literal(BINARY, Buffer.from(value));
  if (depth === MAX_DEPTH) invalid(`A parameter is nested more than ${MAX_DEPTH} deep.`);

  const inner = (item: unknown): Expr => parameterOf(item, depth + 1);
  if (value instanceof Float32Array) {
    return arrayOf(Array.from(value, (item) => literal({ kind: 'float' }, item)));
  }
  if (Array.isArray(value) || value instanceof Set) {
    return arrayOf(Array.from(value as Iterable<unknown>, inner));
  }
  if (value instanceof Map) {
    const [keys, values] = [value.keys(), value.values()].map((items) =>
      arrayOf(Array.from(items, inner)),
    ) as [ArrayExpr, ArrayExpr];
    return typed(
      { kind: 'map', key: keys.type.element, value: values.type.element },
      `map(${keys.sql}, ${values.sql})`,
    );
  }
  if (!isPlainObject(value) || Object.keys(value).length === 0) {
    invalid(`${showValue(value)} cannot be a parameter.`);
  }
  const fields = Object.entries(value).map(([name, item]) => ({ name, ...inner(item) }));
  const sql = `struct_pack(${fields.map((field) => `${engineField(field.name)} := ${field.sql}`).join(', ')})`;
  return { type: { kind: 'struct', fields: fields.map(({ name, type }) => ({ name, type })) }, sql };
}

type ArrayExpr = Expr & { readonly type: { readonly kind: 'array' } };

function arrayOf(items: readonly Expr[]): ArrayExpr {
  const elements = unify(items, 'The elements of a parameter', false);
  return typed(
    { kind: 'array', element: elements[0]?.type ?? NULL },
    `[${elements.map(({ sql }) => sql).join(', ')}]`,
  ) as ArrayExpr;
}
