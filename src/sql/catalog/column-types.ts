import { type CqlType, formatType } from '../../protocol/index.js';
import { unsupported } from '../sql-error.js';
import { cqlTypeOf } from '../typing/cassandra-types.js';
import { contains, showType, type SqlType } from '../typing/sql-type.js';

const UNSTORABLE = ['struct', 'null', 'months', 'days', 'micros'] as const;

/** The type of a new column for values of `type`. */
export function storedType(type: SqlType): CqlType {
  if (UNSTORABLE.some((kind) => contains(type, kind))) {
    const advice = contains(type, 'struct')
      ? 'Create a user type and its column with CQL.'
      : 'Cast it to another.';
    unsupported(`A column of type ${showType(type)}`, undefined, advice);
  }
  return cqlTypeOf(type);
}

/** CQL requires a collection to be frozen if it is in a key or inside another collection. */
export function declareType(type: CqlType, isKey = false): string {
  return formatType(withFrozen(type, isKey));
}

function withFrozen(type: CqlType, frozen: boolean): CqlType {
  switch (type.kind) {
    case 'list':
      return { ...type, frozen, element: withFrozen(type.element, true) };
    case 'map':
      return { ...type, frozen, key: withFrozen(type.key, true), value: withFrozen(type.value, true) };
    case 'vector':
      return { ...type, element: withFrozen(type.element, true) };
    default:
      return type;
  }
}
