import { columnNames, type PreparedStatement, type SchemaCache } from '../../cluster/index.js';
import { ArgumentError, SchemaError } from '../../errors.js';
import { type Conversions, locate, snapshotValue } from '../../mapping/index.js';
import { hint } from '../../near-match.js';
import {
  ByteWriter,
  type Encoder,
  isPlainObject,
  showValue,
  UNSET_LENGTH,
  writeCell,
} from '../../protocol/index.js';

/** Values for `?` markers in order, or by name. `undefined` leaves a cell alone, and `null` deletes it. */
export type Params = readonly unknown[] | Readonly<Record<string, unknown>>;

/** The values are encoded once the statement is prepared. The caller may have reused them by then. */
export function copyParams(params: unknown, conversions: Conversions): Params {
  if (params === undefined || params === null) return [];
  if (Array.isArray(params)) return params.map((value) => snapshotValue(value, conversions));
  if (isPlainObject(params)) return snapshotValue(params, conversions) as Params;
  throw new ArgumentError(`The parameters must be an array or a plain object, not ${showValue(params)}.`);
}

export function hasValues(params: Params): boolean {
  return (Array.isArray(params) ? params : Object.keys(params)).length > 0;
}

// A statement belongs to one client, and so to one set of conversions.
const encodersOf = new WeakMap<PreparedStatement, readonly Encoder[]>();

// A reusable buffer. It is unset while in use, since an encoder can run the user's code, which may call `execute`.
let spare: ByteWriter | undefined;

/** A statement's values as the protocol has them, in one buffer. */
export class BoundValues {
  readonly count: number;
  readonly bytes: Buffer;

  constructor(statement: PreparedStatement, params: Params, conversions: Conversions) {
    const { variables } = statement;
    const values = Array.isArray(params)
      ? params
      : byName(columnNames(variables), params as Record<string, unknown>);
    if (values.length !== variables.length) {
      throw new ArgumentError(
        `The statement has ${variables.length} markers, but ${values.length} values were given.`,
      );
    }
    let encoders = encodersOf.get(statement);
    if (!encoders) {
      encodersOf.set(statement, (encoders = variables.map(({ type }) => conversions.encoderFor(type))));
    }

    const out = spare ?? new ByteWriter();
    spare = undefined;
    let i = 0;
    try {
      for (; i < encoders.length; i++) {
        if (values[i] === undefined) out.int32(UNSET_LENGTH);
        else writeCell(out, encoders[i]!, values[i]);
      }
    } catch (error) {
      throw locate(error, variables[i]!);
    }
    this.count = encoders.length;
    this.bytes = out.toBuffer();
    out.reset();
    spare = out;
  }

  writeTo(out: ByteWriter): void {
    out.raw(this.bytes);
  }
}

/** A cached statement can predate a change of its column types. It did not run, so it is bound again. */
export async function retryOnSchemaChange<R>(schemas: SchemaCache, attempt: () => Promise<R>): Promise<R> {
  try {
    return await attempt();
  } catch (error) {
    if (!(error instanceof SchemaError && error.code === 'SCHEMA_CHANGED')) throw error;
    schemas.invalidate();
    return attempt();
  }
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
