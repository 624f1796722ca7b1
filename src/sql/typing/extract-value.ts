import { hint } from '../../near-match.js';
import { invalid } from '../sql-error.js';
import { implicitCast } from './coercion.js';
import { bindOnce, type Expr, freshName } from './expr.js';
import { literal } from './literals.js';
import { INT, isIntegral, showType, STRING } from './sql-type.js';

/** `value.name`: a struct's field, that field of each struct in an array, or a map's entry. */
export function fieldOf(value: Expr, name: string): Expr {
  const { type, sql } = value;
  if (type.kind === 'map') return subscript(value, literal(STRING, name));
  if (type.kind === 'array' && type.element.kind === 'struct') {
    const each = freshName('v');
    const field = fieldOf({ type: type.element, sql: each }, name);
    return {
      type: { kind: 'array', element: field.type },
      sql: `list_transform(${sql}, lambda ${each}: ${field.sql})`,
    };
  }
  if (type.kind !== 'struct') invalid(`A value of type ${showType(type)} has no field "${name}".`);
  const found = type.fields.filter((field) => field.name.toLowerCase() === name.toLowerCase());
  if (found.length > 1) invalid(`The field "${name}" is ambiguous.`);
  const field =
    found[0] ??
    invalid(
      `${showType(type)} has no field "${name}".${hint(
        name,
        type.fields.map((each) => each.name),
      )}`,
    );
  return { type: field.type, sql: `struct_extract_at(${sql}, ${type.fields.indexOf(field) + 1})` };
}

/** `value[index]`. Arrays count from 0, and what is not there is null. */
export function subscript(value: Expr, index: Expr): Expr {
  const { type, sql } = value;
  if (type.kind === 'map') {
    return {
      type: type.value,
      sql: `map_extract_value(${sql}, ${implicitCast(index, type.key, 'The key').sql})`,
    };
  }
  const name = index.type.kind === 'string' ? index.constant?.value : undefined;
  if (typeof name === 'string') return fieldOf(value, name);
  if (type.kind !== 'array' || !(isIntegral(index.type) || index.type.kind === 'null')) {
    invalid(`${showType(type)} cannot be indexed by ${showType(index.type)}.`);
  }
  const position = bindOnce(
    [implicitCast(index, INT, 'The index').sql],
    (at) => `CASE WHEN ${at} >= 0 THEN CAST(${at} AS BIGINT) + 1 END`,
  );
  return { type: type.element, sql: `list_extract(${sql}, ${position})` };
}
