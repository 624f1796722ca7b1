import type { DuckDBConnection, DuckDBType, DuckDBValue } from '@duckdb/node-api';
import { asError } from '../errors.js';
import type { Library } from './library.js';

/**
 * A scalar function in JavaScript. Values are numbers, strings and booleans; a bigint for BIGINT, for a DECIMAL's
 * unscaled value and for a TIMESTAMP's microseconds; days for a DATE; a Buffer for a BLOB; an array for a list.
 * A null argument gives null without a call. `undefined` is null too, and a throw fails the query.
 */
export interface ScriptedFunction {
  readonly name: string;
  /** DuckDB's names for the types. */
  readonly parameters: readonly string[];
  readonly result: string;
  readonly run: (...values: never[]) => unknown;
}

export async function defineFunction(
  { api }: Library,
  connection: DuckDBConnection,
  definition: ScriptedFunction,
): Promise<void> {
  const { name, parameters, result, run } = definition;
  const probe = await connection.run(
    `SELECT ${[result, ...parameters].map((type) => `CAST(NULL AS ${type})`).join(', ')}`,
  );
  const [returnType, ...parameterTypes] = probe.columnTypes() as [DuckDBType, ...DuckDBType[]];

  const unwrap = (value: DuckDBValue): unknown => {
    if (typeof value !== 'object' || value === null) return value;
    if (value instanceof api.DuckDBDecimalValue) return value.value;
    if (value instanceof api.DuckDBDateValue) return value.days;
    if (value instanceof api.DuckDBTimestampValue) return value.micros;
    if (value instanceof api.DuckDBBlobValue) return Buffer.from(value.bytes);
    return value instanceof api.DuckDBListValue ? value.items.map(unwrap) : value;
  };
  const wrap = (type: DuckDBType, value: unknown): DuckDBValue => {
    if (value === undefined || value === null) return null;
    switch (type.typeId) {
      case api.DuckDBTypeId.DECIMAL:
        return api.decimalValue(value as bigint, type.width, type.scale);
      case api.DuckDBTypeId.DATE:
        return new api.DuckDBDateValue(value as number);
      case api.DuckDBTypeId.TIMESTAMP:
        return new api.DuckDBTimestampValue(value as bigint);
      case api.DuckDBTypeId.BLOB:
        return api.blobValue(value as Uint8Array);
      case api.DuckDBTypeId.LIST:
        return api.listValue((value as unknown[]).map((item) => wrap(type.valueType, item)));
      default:
        return value as DuckDBValue;
    }
  };

  const scalar = api.DuckDBScalarFunction.create({
    name,
    returnType,
    parameterTypes,
    specialHandling: true,
    mainFunction(info, input, output) {
      try {
        const columns = parameterTypes.map((_, i) => input.getColumnVector(i));
        for (let row = 0; row < input.rowCount; row++) {
          const values = columns.map((column) => unwrap(column.getItem(row)));
          output.setItem(row, values.includes(null) ? null : wrap(returnType, run(...(values as never[]))));
        }
        output.flush();
      } catch (error) {
        info.setError(asError(error).message);
      }
    },
  });
  connection.registerScalarFunction(scalar);
  scalar.destroySync();
}
