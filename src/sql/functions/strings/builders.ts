// Builders that the definitions of the string functions share.
import type { ScriptedFunction } from '../../../duckdb/index.js';
import { invalid, unsupported } from '../../sql-error.js';
import { bindOnce, type Expr, nullOf, stringSql, typed } from '../../typing/expr.js';
import { literal } from '../../typing/literals.js';
import { showType, type SqlType, STRING } from '../../typing/sql-type.js';
import { callUdf } from '../../typing/udf.js';
import { bindArguments, type Parameter, type Scalar, scalar } from '../definition.js';

type Run = ScriptedFunction['run'];

export const STRING_ARRAY: SqlType = { kind: 'array', element: STRING };

/** The limit on a result whose length the query chooses, as with repeat and lpad. */
export const MAX_LENGTH = 2 ** 24;
export const TOO_LONG = `A result of more than ${MAX_LENGTH} characters`;

export const isBinary = (value: Expr | undefined): boolean => value?.type.kind === 'binary';

/** SQL that fails as `unsupported` does, but only when a row evaluates it. */
export const unsupportedSql = (what: string): string => `error(${stringSql(`${what} is not supported.`)})`;

export function checkLength(length: number): void {
  if (length > MAX_LENGTH) unsupported(TOO_LONG);
}

/** SQL that may use its operands more than once, and is null if one of them is. */
export function propagateNulls(
  operands: readonly string[],
  build: (...operands: string[]) => string,
): string {
  return bindOnce(
    operands,
    (...each) =>
      `CASE WHEN ${each.map((sql) => `${sql} IS NULL`).join(' OR ')} THEN NULL ELSE ${build(...each)} END`,
  );
}

/** Like `simple`, but the result is null if any argument is, and `build` may use an argument more than once. */
export function nullIntolerant(
  parameters: readonly Parameter[],
  result: SqlType,
  build: (...operands: string[]) => string,
): Scalar {
  return scalar((args, call) => {
    const operands = bindArguments(args, call, parameters).map(({ sql }) => sql);
    return typed(result, propagateNulls(operands, build));
  });
}

export function scalarUdf(parameters: readonly Parameter[], result: SqlType, run: Run): Scalar {
  return scalar((args, call) => callUdf(call.name, bindArguments(args, call, parameters), result, run));
}

/** Like `scalarUdf`, for the functions to whose string parameters Spark casts no other type. */
export function strictTextUdf(
  parameters: readonly ('string' | 'string?')[],
  result: SqlType,
  run: Run,
): Scalar {
  return scalar((args, call) => {
    const wrong = args.find(({ type }) => type.kind !== 'string' && type.kind !== 'null');
    if (wrong) invalid(`${call.name}() takes a string, not ${showType(wrong.type)}.`);
    return scalarUdf(parameters, result, run).build(args, call);
  });
}

/** Computes a string from other strings: now if they are all constant, and otherwise in a UDF for each row. */
export function foldOrCallUdf(
  label: string,
  args: readonly Expr[],
  run: (...texts: string[]) => string,
): Expr {
  const values = args.map(({ constant }) => constant?.value);
  if (values.includes(null)) return nullOf(STRING);
  return values.every((value) => typeof value === 'string')
    ? literal(STRING, run(...values))
    : callUdf(label, args, STRING, run);
}

/**
 * Maps a string with DuckDB's function `engineName` if it is ASCII, and otherwise with `run`, which is right
 * for any text.
 */
export function mapText(engineName: string, text: Expr, run: (text: string) => string): Expr {
  if (text.constant) return foldOrCallUdf(engineName, [text], run);
  const choose = (sql: string): string =>
    `CASE WHEN strlen(${sql}) = length(${sql}) THEN ${engineName}(${sql})
      ELSE ${callUdf(engineName, [{ type: STRING, sql }], STRING, run).sql} END`;
  return typed(STRING, bindOnce([text.sql], choose));
}

/** Two functions under one name. `test` chooses between them by the arguments. */
export function overloaded(
  test: (args: readonly Expr[]) => boolean,
  ifSo: Scalar,
  otherwise: Scalar,
): Scalar {
  return scalar((args, call) => (test(args) ? ifSo : otherwise).build(args, call));
}

export const isFirstBinary = ([first]: readonly Expr[]): boolean => isBinary(first);
