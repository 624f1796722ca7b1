// Casts from text and to text. SQL handles the usual forms, on which DuckDB and Spark agree, and a UDF handles
// the rest.
import { showValue } from '../../protocol/index.js';
import { invalid, unsupported } from '../sql-error.js';
import { fitToType, powerOfTen } from './big-decimal.js';
import type { CastMode } from './cast-rules.js';
import { bindOnce, type Expr, freshName, typed } from './expr.js';
import { intervalText, spanOf } from './intervals.js';
import { literal } from './literals.js';
import { tryCast } from './number-casts.js';
import {
  floatingText,
  parseBigDecimal,
  plainFloating,
  plainInteger,
  tinyDecimalText,
  trimmed,
} from './number-text.js';
import {
  type DecimalType,
  isFloating,
  isIntegral,
  isInterval,
  showType,
  type SqlType,
  STRING,
} from './sql-type.js';
import { dateText, parseDate, parseTimestamp, timestampText } from './time-text.js';
import { callUdf } from './udf.js';

const USUAL_DECIMAL = String.raw`-?\d{1,38}(\.\d{1,38})?`;
const USUAL_DATE = String.raw`[1-9]\d{3}-\d\d-\d\d`;
const USUAL_TIMESTAMP = String.raw`${USUAL_DATE}([ T]([01]\d|2[0-3]):[0-5]\d:[0-5]\d(\.\d{1,6})?Z?)?`;

export function fromText(value: Expr, to: SqlType, mode: CastMode): Expr {
  const either = (usual: string, other: (text: Expr) => Expr): Expr => ({
    type: to,
    sql: bindOnce(
      [value.sql],
      (sql) =>
        `(CASE WHEN regexp_full_match(${sql}, '${usual}') THEN ${tryCast(to, sql).sql} ELSE ${other({ type: STRING, sql }).sql} END)`,
    ),
  });
  const respelled = (usual: string, respell: (text: string) => string | undefined): Expr =>
    either(usual, (text) => tryCast(to, callUdf(`${mode} ${to.kind} text`, [text], STRING, respell).sql));
  const parsed = (usual: string, parse: (text: string) => number | bigint | undefined): Expr => {
    const run = (text: string): number | bigint | undefined =>
      parse(text) ?? (mode === 'store' ? invalid(`${showValue(text)} is no ${showType(to)}.`) : undefined);
    const known = value.constant?.value;
    if (typeof known === 'string' && to.kind !== 'decimal') return literal(to, run(known) ?? null);
    const call = (text: Expr): Expr => callUdf(`${mode} cast`, [text], to, run);
    return mode === 'store' ? call(value) : either(usual, call);
  };

  if (isIntegral(to)) return respelled(String.raw`-?\d+`, (text) => plainInteger(text, mode !== 'try'));
  if (isFloating(to)) return respelled(USUAL_DECIMAL, plainFloating);
  switch (to.kind) {
    case 'boolean':
      return respelled(
        'true|false',
        (text) => /^(?:t|true|y|yes|1|f|false|n|no|0)$/.exec(trimmed(text).toLowerCase())?.[0],
      );
    case 'decimal':
      return parsed(USUAL_DECIMAL, (text) => readDecimal(text, to, mode === 'store'));
    case 'date':
      return parsed(USUAL_DATE, parseDate);
    case 'timestamp':
      return parsed(USUAL_TIMESTAMP, parseTimestamp);
    case 'binary':
      return typed(to, `encode(${value.sql})`);
    default:
      return unsupported(`A cast from string to ${showType(to)}`);
  }
}

function readDecimal(text: string, type: DecimalType, mustBeExact: boolean): bigint | undefined {
  const number = parseBigDecimal(text);
  if (!number) return undefined;
  const isRounded = number.digits % powerOfTen(Math.max(0, number.scale - type.scale)) !== 0n;
  return mustBeExact && isRounded ? undefined : fitToType(number, type);
}

export function toText(value: Expr, mode: CastMode): Expr {
  const { type, sql } = value;
  const either = (isUsual: (x: string) => string, print: (value: never) => string): Expr =>
    typed(
      STRING,
      bindOnce(
        [sql],
        (x) =>
          `CASE WHEN ${isUsual(x)} THEN ${plainText({ type, sql: x })} ELSE ${callUdf('text', [{ type, sql: x }], STRING, print).sql} END`,
      ),
    );
  const shown = (inner: SqlType, operand: string): string =>
    `coalesce(${toText({ type: inner, sql: operand }, mode).sql}, 'null')`;
  const each = freshName('v');
  const joined = (list: string, item: string): string =>
    `array_to_string(list_transform(${list}, lambda ${each}: ${item}), ', ')`;

  if (isInterval(type)) {
    return callUdf(`text of ${spanOf(type)}`, [value], STRING, (amount: number | bigint) =>
      intervalText(BigInt(amount), type),
    );
  }
  switch (type.kind) {
    case 'float':
    case 'double': {
      const { kind } = type;
      return either(
        (x) => `abs(${x}) BETWEEN 1e-3 AND 9999999e0`,
        (number: number) => floatingText(number, kind),
      );
    }
    case 'decimal':
      if (type.scale <= 6 || mode === 'try' || mode === 'store') {
        return { type: STRING, sql: plainText(value) };
      }
      return either(
        (x) => `abs(${x}) >= ${typed(type, "'0.000001'").sql}`,
        (digits: bigint) => tinyDecimalText({ digits, scale: type.scale }),
      );
    case 'date':
      return either((x) => `year(${x}) BETWEEN 1 AND 9999`, dateText);
    case 'timestamp':
      return either((x) => `year(${x}) BETWEEN 1 AND 9999`, timestampText);
    case 'binary':
      return typed(STRING, `decode(${sql})`);
    case 'array':
      return typed(STRING, `'[' || ${joined(sql, shown(type.element, each))} || ']'`);
    case 'map': {
      const entry = `${shown(type.key, `struct_extract_at(${each}, 1)`)} || ' -> ' || ${shown(type.value, `struct_extract_at(${each}, 2)`)}`;
      return typed(STRING, `'{' || ${joined(`map_entries(${sql})`, entry)} || '}'`);
    }
    case 'struct': {
      const fields = (struct: string): string[] =>
        type.fields.map((field, i) => shown(field.type, `struct_extract_at(${struct}, ${i + 1})`));
      return typed(
        STRING,
        bindOnce(
          [sql],
          (x) => `CASE WHEN ${x} IS NOT NULL THEN '{' || concat_ws(', ', ${fields(x).join(', ')}) || '}' END`,
        ),
      );
    }
    default:
      return typed(STRING, sql);
  }
}

function plainText({ type, sql }: Expr): string {
  const text = typed(STRING, sql).sql;
  // DuckDB leaves out the zero of 0.5 if the type has no digit for it.
  return type.kind === 'decimal' && type.precision === type.scale ? `replace(${text}, '.', '0.')` : text;
}
