// What a checkpoint stores of a read, to tell whether a later run is the same. So these forms must not change.
import { createHash } from 'node:crypto';
import { type CqlType, innerTypes, quoteName, spellType } from '../protocol/index.js';
import type { ReadPlan } from './planning/read-plan.js';

/** Describes a type with the fields of its user types, which can change while the name stays the same. */
export function describeType(type: CqlType): string {
  const inner = innerTypes(type).map(describeType);
  if (type.kind === 'udt') {
    return `{${type.fields.map(({ name }, i) => `${quoteName(name)} ${inner[i]!}`).join(', ')}}`;
  }
  if (type.kind === 'vector') inner.push(String(type.dimensions));
  return inner.length > 0 ? `${type.kind}<${inner.join(', ')}>` : spellType(type, quoteName);
}

export function digestWhere({ pushed, local }: ReadPlan): string | undefined {
  const terms = [...pushed, ...local].map(({ predicate: { column, op, values } }) =>
    JSON.stringify([column.name, op, ...values.map((value) => value.toString('hex'))]),
  );
  return terms.length === 0 ? undefined : createHash('sha256').update(terms.sort().join('\n')).digest('hex');
}

/** A bookmark holds only for the route that it was made on. */
export function routeOf({ partitionKey, usesIndex }: ReadPlan): 'keys' | 'index' | 'ranges' {
  return partitionKey ? 'keys' : usesIndex ? 'index' : 'ranges';
}
