// The shapes that the definitions of text functions share.
import type { ScriptedFunction } from '../../../duckdb/index.js';
import { unsupported } from '../../sql-error.js';
import { type Expr, nullOf, reusing, stringSql, typed } from '../../typing/expr.js';
import { literal } from '../../typing/literals.js';
import { scripted } from '../../typing/scripted.js';
import { type SqlType, STRING } from '../../typing/sql-type.js';
import { bindArguments, type Parameter, type Scalar, scalar } from '../definition.js';

type Run = ScriptedFunction['run'];

export const TEXTS: SqlType = { kind: 'array', element: STRING };

/** The longest value that is made to a length which the query asks for. */
export const MAX_LENGTH = 2 ** 24;
export const TOO_LONG = `A result of more than ${MAX_LENGTH} characters`;

export const isBinary = (value: Expr | undefined): boolean => value?.type.kind === 'binary';

/** `unsupported`, for when a row is reached. */
export const refusal = (what: string): string => `error(${stringSql(`${what} is not supported.`)})`;

export function checkLength(length: number): void {
  if (length > MAX_LENGTH) unsupported(TOO_LONG);
}

/** SQL that may use its operands more than once, and is null if one of them is. */
export function strictly(operands: readonly string[], build: (...operands: string[]) => string): string {
  return reusing(
    operands,
    (...each) =>
      `CASE WHEN ${each.map((sql) => `${sql} IS NULL`).join(' OR ')} THEN NULL ELSE ${build(...each)} END`,
  );
}

/** Like `simple`, by way of `strictly`. */
export function strict(
  parameters: readonly Parameter[],
  result: SqlType,
  build: (...operands: string[]) => string,
): Scalar {
  return scalar((args, call) => {
    const operands = bindArguments(args, call, parameters).map(({ sql }) => sql);
    return typed(result, strictly(operands, build));
  });
}

export function inScript(parameters: readonly Parameter[], result: SqlType, run: Run): Scalar {
  return scalar((args, call) => scripted(call.name, bindArguments(args, call, parameters), result, run));
}

/** Text that is made of other text: once if that is constant, and otherwise for each row. */
export function derived(label: string, args: readonly Expr[], run: (...texts: string[]) => string): Expr {
  const values = args.map(({ constant }) => constant?.value);
  if (values.includes(null)) return nullOf(STRING);
  return values.every((value) => typeof value === 'string')
    ? literal(STRING, run(...values))
    : scripted(label, args, STRING, run);
}

/** From text to text, where `engineName` is right for ASCII and `run` for everything. */
export function mapText(engineName: string, text: Expr, run: (text: string) => string): Expr {
  if (text.constant) return derived(engineName, [text], run);
  const choose = (sql: string): string =>
    `CASE WHEN strlen(${sql}) = length(${sql}) THEN ${engineName}(${sql})
      ELSE ${scripted(engineName, [{ type: STRING, sql }], STRING, run).sql} END`;
  return typed(STRING, reusing([text.sql], choose));
}

/** One name for two functions, of which the arguments choose one. */
export function either(test: (args: readonly Expr[]) => boolean, ifSo: Scalar, otherwise: Scalar): Scalar {
  return scalar((args, call) => (test(args) ? ifSo : otherwise).build(args, call));
}

export const startsBinary = ([first]: readonly Expr[]): boolean => isBinary(first);
