// Functions that concatenate, repeat and pad.
import { invalid } from '../../sql-error.js';
import { cast } from '../../typing/casts.js';
import { implicitCast, unify } from '../../typing/coercion.js';
import { bindOnce, type Expr, stringSql, typed } from '../../typing/expr.js';
import { literal } from '../../typing/literals.js';
import { BINARY, innerTypes, INT, STRING } from '../../typing/sql-type.js';
import { callUdf } from '../../typing/udf.js';
import { type Call, checkCount, type Definitions, type Scalar, scalar } from '../definition.js';
import {
  checkLength,
  isBinary,
  MAX_LENGTH,
  nullIntolerant,
  overloaded,
  propagateNulls,
  scalarUdf,
  STRING_ARRAY,
  TOO_LONG,
  unsupportedSql,
} from './builders.js';

const isArray = ({ type }: Expr): boolean => type.kind === 'array';
const isFlatArray = ({ type }: Expr): boolean =>
  type.kind === 'array' && innerTypes(type.element).length === 0;
const sqlOf = (values: readonly Expr[]): string[] => values.map(({ sql }) => sql);
const asText = (value: Expr, { name }: Call): Expr => implicitCast(value, STRING, `An argument of ${name}()`);

function textsOrBinaries(args: readonly Expr[], call: Call): readonly Expr[] {
  return args.every(isBinary) ? args : args.map((arg) => asText(arg, call));
}

function concat(args: readonly Expr[], call: Call): Expr {
  if (args.length === 0) return literal(STRING, '');
  if (!args.some(isArray)) {
    const pieces = textsOrBinaries(args, call);
    return typed(pieces[0]!.type, sqlOf(pieces).join(' || '));
  }
  if (!args.every(isArray)) invalid('concat() cannot join an array with something else.');
  const arrays = unify(args, 'The arguments of concat()');
  return typed(
    arrays[0]!.type,
    propagateNulls(sqlOf(arrays), (...each) => `list_concat(${each.join(', ')})`),
  );
}

function concatWith(args: readonly Expr[], call: Call): Expr {
  checkCount(args, call, 1, Infinity);
  const separator = asText(args[0]!, call);
  const pieces = args.slice(1).map((arg) => (isFlatArray(arg) ? cast(arg, STRING_ARRAY) : asText(arg, call)));
  if (!pieces.some(isArray)) {
    return typed(STRING, `concat_ws(${separator.sql}, ${sqlOf(pieces).join(', ') || "''"})`);
  }
  const lists = pieces.map((piece) => (isArray(piece) ? `coalesce(${piece.sql}, [])` : `[${piece.sql}]`));
  const all = typed(STRING_ARRAY, `list_concat(${lists.join(', ')})`);
  // DuckDB joins a list only with a constant separator.
  return typeof separator.constant?.value === 'string'
    ? typed(
        STRING,
        `coalesce(list_aggr(${all.sql}, 'string_agg', ${stringSql(separator.constant.value)}), '')`,
      )
    : callUdf('concat_ws', [separator, all], STRING, (between: string, texts: (string | null)[]) => {
        checkLength(between.length * texts.length);
        return texts.filter((text) => text !== null).join(between);
      });
}

function elt(args: readonly Expr[], call: Call): Expr {
  checkCount(args, call, 2, Infinity);
  const index = implicitCast(args[0]!, INT, 'Argument 1 of elt()');
  const choices = textsOrBinaries(args.slice(1), call);
  const position = bindOnce([index.sql], (n) => `CASE WHEN ${n} > 0 THEN ${n} END`);
  return typed(choices[0]!.type, `list_extract([${sqlOf(choices).join(', ')}], ${position})`);
}

function repeat(text: string, times: string): string {
  return `CASE WHEN length(${text}) * ${times} > ${MAX_LENGTH} THEN ${unsupportedSql(TOO_LONG)}
    ELSE repeat(${text}, ${times}) END`;
}

function padding(name: 'lpad' | 'rpad'): Scalar {
  const padBytes = (bytes: Buffer, length: number, pad: Buffer = Buffer.of(0)): Buffer => {
    if (length < 0) invalid(`${name}() of a binary cannot have a negative length.`);
    if (length <= bytes.length || pad.length === 0) return bytes.subarray(0, length);
    checkLength(length);
    const fill = Buffer.alloc(length - bytes.length, pad);
    return Buffer.concat(name === 'lpad' ? [fill, bytes] : [bytes, fill]);
  };
  return overloaded(
    ([value, , pad]) => isBinary(value) && (!pad || isBinary(pad)),
    scalarUdf(['binary', 'int', 'binary?'], BINARY, padBytes),
    nullIntolerant(
      ['string', 'int', 'string?'],
      STRING,
      (text, length, pad = "' '") =>
        `CASE WHEN ${length} <= 0 THEN '' WHEN ${pad} = '' THEN left(${text}, ${length})
          WHEN ${length} > ${MAX_LENGTH} THEN ${unsupportedSql(TOO_LONG)} ELSE ${name}(${text}, ${length}, ${pad}) END`,
    ),
  );
}

export const CONCATENATION: Definitions = {
  concat: scalar(concat),
  concat_ws: scalar(concatWith),
  elt: scalar(elt),
  repeat: nullIntolerant(['string', 'int'], STRING, repeat),
  space: nullIntolerant(['int'], STRING, (times) => repeat("' '", times)),
  lpad: padding('lpad'),
  rpad: padding('rpad'),
};
