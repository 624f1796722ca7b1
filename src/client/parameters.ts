import { columnNames, type PreparedStatement } from '../cluster/index.js';
import { ArgumentError } from '../errors.js';
import { type Conversions, locate, snapshotValue } from '../mapping/index.js';
import { hint } from '../near-match.js';
import { type Cell, type Encoder, encodeWith, isPlainObject, showValue } from '../protocol/index.js';

/** Values for `?` markers in order, or by name. `undefined` leaves a cell alone, and `null` deletes it. */
export type Params = readonly unknown[] | Readonly<Record<string, unknown>>;

/** The values are encoded once the statement is prepared. The caller may have reused them by then. */
export function copyParams(params: unknown, conversions: Conversions): Params {
  if (params === undefined || params === null) return [];
  if (Array.isArray(params) || isPlainObject(params)) return snapshotValue(params, conversions) as Params;
  throw new ArgumentError(`The parameters must be an array or a plain object, not ${showValue(params)}.`);
}

export function hasValues(params: Params): boolean {
  return Object.keys(params).length > 0;
}

// A statement belongs to one client, and so to one set of conversions.
const encodersOf = new WeakMap<PreparedStatement, readonly Encoder[]>();

export function encodeParams(statement: PreparedStatement, params: Params, conversions: Conversions): Cell[] {
  const { variables } = statement;
  const values = Array.isArray(params)
    ? params
    : byName(columnNames(variables), params as Record<string, unknown>);
  if (values.length !== variables.length) {
    throw new ArgumentError(
      `The statement has ${variables.length} markers, but ${values.length} values were given.`,
    );
  }
  const encoders = encodersOf.get(statement) ?? variables.map(({ type }) => conversions.encoderFor(type));
  encodersOf.set(statement, encoders);
  return encoders.map((encode, i) => {
    try {
      return values[i] === undefined ? undefined : encodeWith(encode, values[i]);
    } catch (error) {
      throw locate(error, variables[i]!);
    }
  });
}

/** CQL lower-cases `:userId`, so a name is also matched without its case. */
function byName(markers: readonly string[], params: Readonly<Record<string, unknown>>): unknown[] {
  const keys = Object.keys(params);
  return markers.map((marker) => {
    const key = keys.find((each) => each === marker) ?? keys.find((each) => each.toLowerCase() === marker);
    if (key === undefined) {
      throw new ArgumentError(`No value was given for the marker "${marker}".${hint(marker, keys)}`);
    }
    return params[key];
  });
}
