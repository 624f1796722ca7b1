// to_json, from_json and json_tuple.
import { invalid, SqlError, unsupported } from '../../sql-error.js';
import { Tokens } from '../../syntax/tokens.js';
import { parseStructField, parseType } from '../../syntax/types.js';
import { isAtomic } from '../../typing/cast-rules.js';
import { cast } from '../../typing/casts.js';
import { bindOnce, type Expr, stringSql, typed } from '../../typing/expr.js';
import { literal } from '../../typing/literals.js';
import { BITS } from '../../typing/number-casts.js';
import {
  innerTypes,
  isFloating,
  isIntegral,
  isInterval,
  showType,
  type SqlType,
  STRING,
} from '../../typing/sql-type.js';
import { callUdf } from '../../typing/udf.js';
import { listOf, listTransform, refuseBareNull, typedBindOnce } from '../collections/operands.js';
import { fieldsOf, structOf } from '../collections/structs.js';
import { bindArguments, type Definitions, type Generator, scalar } from '../definition.js';
import { STRING_ARRAY, unsupportedSql } from './builders.js';
import { castableText, isParsedType } from './json-scalars.js';
import { hasRawControl, isNull, type Json, quote, readJson, wellFormed, write } from './json-text.js';

/** Unlike `quote`, this does not escape a surrogate pair. */
const quoteText = (text: string): string =>
  `"${text.replace(/["\\\p{Cc}]/gu, (char) => quote(char).slice(1, -1))}"`;

/** SQL for the JSON of a value, which is null if the value is. */
function jsonOf(value: Expr): string {
  const { type, sql } = value;
  const orNull = (inner: SqlType, operand: string): string =>
    `coalesce(${jsonOf({ type: inner, sql: operand })}, 'null')`;
  const joined = (open: string, list: string, close: string): string =>
    `('${open}' || array_to_string(${list}, ',') || '${close}')`;
  const quoted = (text: string): string => `('"' || ${text} || '"')`;
  const text = (operand = sql): string => cast({ type, sql: operand }, STRING).sql;
  const inYears = (operand: string, written: string): string =>
    `CASE WHEN year(${operand}) NOT BETWEEN 1583 AND 9999 THEN ${unsupportedSql('A year before 1583 or after 9999 in to_json()')} ELSE ${quoted(written)} END`;
  if (isInterval(type)) unsupported('An interval in to_json()');
  switch (type.kind) {
    case 'string':
      return callUdf('to_json', [value], STRING, quoteText).sql;
    case 'binary':
      return quoted(`to_base64(${sql})`);
    case 'float':
    case 'double':
      return typedBindOnce(
        STRING,
        [value],
        (x) => `CASE WHEN isfinite(${x}) THEN ${text(x)} ELSE ${quoted(text(x))} END`,
      ).sql;
    case 'date':
      return typedBindOnce(STRING, [value], (x) => inYears(x, `strftime(${x}, '%Y-%m-%d')`)).sql;
    case 'timestamp':
      return typedBindOnce(STRING, [value], (x) => inYears(x, `strftime(${x}, '%Y-%m-%dT%H:%M:%S.%gZ')`)).sql;
    case 'array':
      return joined(
        '[',
        listTransform(sql, (each) => orNull(type.element, each)),
        ']',
      );
    case 'map': {
      if (type.key.kind !== 'string' && !isIntegral(type.key)) {
        unsupported(`A key of type ${showType(type.key)} in to_json()`);
      }
      const entry = (each: string): string =>
        `${jsonOf(cast({ type: type.key, sql: `struct_extract_at(${each}, 1)` }, STRING))} || ':' || ${orNull(type.value, `struct_extract_at(${each}, 2)`)}`;
      return joined('{', listTransform(`map_entries(${sql})`, entry), '}');
    }
    case 'struct':
      // A field that is null is left out.
      return typedBindOnce(STRING, [value], (x) => {
        const fields = fieldsOf({ type, sql: x }).map(
          (field) => `${stringSql(`${quoteText(field.name)}:`)} || ${jsonOf(field.value)}`,
        );
        return `CASE WHEN ${x} IS NOT NULL THEN '{' || concat_ws(',', ${fields.join(', ')}) || '}' END`;
      }).sql;
    default:
      return text();
  }
}

/** Parses a list of fields such as `a INT, b STRING`, or a single type. */
function parseSchema(text: string): SqlType {
  if (text.trimStart().startsWith('{')) {
    unsupported('A schema in JSON', undefined, "Write it as in 'a INT, b STRING'.");
  }
  try {
    const tokens = new Tokens(text);
    const type: SqlType = tokens.atName(1)
      ? { kind: 'struct', fields: tokens.list(() => parseStructField(tokens)) }
      : parseType(tokens);
    return tokens.peek().kind === 'end' ? type : tokens.expected('the end of the schema');
  } catch (error) {
    // The error's span points into another text than the statement's, so it is dropped.
    throw error instanceof SqlError ? new SqlError(error.code, `In the schema: ${error.message}`) : error;
  }
}

/**
 * A value whose leaves are text. A struct is the list of its fields, and a map is a list of keys and a list of
 * values.
 */
type TextTree = string | null | readonly TextTree[];

/**
 * Spark keeps some parts of a value that does not fit its schema and drops others, so such a value is refused.
 * But a time or a decimal in a field of the outermost struct is simply null if it cannot be read.
 */
function toTextTree(json: Json | undefined, type: SqlType, place?: 'root' | 'root field'): TextTree {
  if (!json || isNull(json)) return null;
  if (isParsedType(type)) {
    const text = castableText(json, type);
    if (text !== undefined || place === 'root field') return text ?? null;
  }
  if (type.kind === 'string') return json.kind === 'text' ? wellFormed(json.value) : write(json);
  if (json.kind === 'array' && type.kind === 'array') {
    return json.members.map(([, item]) => toTextTree(item, type.element));
  }
  if (json.kind === 'object') {
    const members = new Map(json.members);
    if (members.size < json.members.length) unsupported('A repeated key in from_json()');
    if (type.kind === 'struct') {
      return type.fields.map((field) =>
        toTextTree(members.get(field.name), field.type, place === 'root' ? 'root field' : undefined),
      );
    }
    if (type.kind === 'map') {
      return [
        [...members.keys()].map(String).map(wellFormed),
        [...members.values()].map((item) => toTextTree(item, type.value)),
      ];
    }
  }
  if (json.kind === 'word' && fits(json.value, type)) return json.value;
  return unsupported(
    `The JSON ${write(json).slice(0, 40)} as ${showType(type)}`,
    undefined,
    'Read it as a string, and cast that.',
  );
}

function fits(word: string, type: SqlType): boolean {
  if (word === 'true' || word === 'false') return type.kind === 'boolean';
  if (!isIntegral(type)) return isFloating(type) && word !== '-0';
  return /^-?\d{1,19}$/.test(word) && BigInt.asIntN(BITS[type.kind]!, BigInt(word)) === BigInt(word);
}

/** Converts the JSON of a `TextTree` to a value of `type`. */
function unpack(sql: string, type: SqlType): Expr {
  const text = { type: STRING, sql };
  if (
    type.kind === 'string' ||
    type.kind === 'boolean' ||
    isIntegral(type) ||
    isFloating(type) ||
    isParsedType(type)
  ) {
    return cast(text, type);
  }
  if (isAtomic(type) || (type.kind === 'map' && type.key.kind !== 'string')) {
    unsupported(`The type ${showType(type)} in from_json()`, undefined, 'Read a string, and cast that.');
  }
  const items = callUdf('json items', [text], STRING_ARRAY, (list: string) =>
    (JSON.parse(list) as TextTree[]).map((item) =>
      item === null || typeof item === 'string' ? item : JSON.stringify(item),
    ),
  ).sql;
  if (type.kind === 'array') {
    return typed(
      type,
      listTransform(items, (each) => unpack(each, type.element).sql),
    );
  }
  return typed(
    type,
    bindOnce([items], (list) => {
      const parts = innerTypes(type).map((inner, i) =>
        unpack(`${list}[${i + 1}]`, type.kind === 'map' ? { kind: 'array', element: inner } : inner),
      );
      if (type.kind !== 'struct') return `map(${parts.map((part) => part.sql).join(', ')})`;
      const names = type.fields.map(({ name }) => name);
      return `CASE WHEN ${list} IS NOT NULL THEN ${structOf(names, parts).sql} END`;
    }),
  );
}

const fromJson = scalar((args, call) => {
  if (args.length === 3) unsupported('Options for from_json()');
  const [text, schema] = bindArguments(args, call, ['string', 'string']) as [Expr, Expr];
  const written = schema.constant?.value;
  const type =
    typeof written === 'string' ? parseSchema(written) : unsupported('A schema that is not a literal');
  if (isAtomic(type)) invalid('The schema must be a struct, an array or a map.');
  const tree = callUdf(
    'from_json',
    [text, literal(STRING, JSON.stringify(type))],
    STRING,
    (source: string, spec: string) => {
      if (/^[ \t\r\n]*$/.test(source)) return undefined;
      const json = readJson(source);
      const schemaType = JSON.parse(spec) as SqlType;
      // Spark may keep part of a value that is malformed inside. It keeps nothing of text that is cut short or
      // is not JSON at all.
      const isDoubtful = json
        ? hasRawControl(source)
        : /^\s*[[{]/.test(source) && /[\]}]$/.test(source.trimEnd());
      if (isDoubtful || (!json && /NaN|INF|Infinity/.test(source))) {
        unsupported('Malformed JSON in from_json()', undefined, 'Use get_json_object().');
      }
      if (json && !isNull(json)) return JSON.stringify(toTextTree(json, schemaType, 'root'));
      return schemaType.kind === 'struct' ? '[]' : undefined;
    },
  );
  return unpack(tree.sql, type);
});

function memberOf(text: string, key: string): string | undefined {
  const root = readJson(text);
  const found =
    root?.kind === 'object'
      ? root.members.findLast(([name, value]) => name === key && !isNull(value))
      : undefined;
  return found && (toTextTree(found[1], STRING) as string);
}

const jsonTuple: Generator = {
  kind: 'generator',
  outer: false,
  build(args, call) {
    if (args.length < 2 || args.some(({ type }) => type.kind !== 'string')) {
      invalid('json_tuple() takes a string of JSON, and strings for its keys.');
    }
    const [text, ...keys] = args;
    const row = structOf(
      keys.map((_, i) => `c${i}`),
      keys.map((key) => callUdf(call.name, [text!, key], STRING, memberOf)),
    );
    return { array: listOf(row.type, [row]), outputs: fieldsOf };
  },
};

export const JSON_VALUES: Definitions = {
  to_json: scalar((args, call) => {
    if (args.length === 2) unsupported('Options for to_json()');
    const [value] = bindArguments(args, call, ['any']) as [Expr];
    refuseBareNull(value, call);
    if (isAtomic(value.type)) {
      invalid(`to_json() takes a struct, an array or a map, not ${showType(value.type)}.`);
    }
    return typed(STRING, jsonOf(value));
  }),
  from_json: fromJson,
  json_tuple: jsonTuple,
};
