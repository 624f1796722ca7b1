// DuckDB refuses a key that is null or repeated, as Spark does.
import { invalid, unsupported } from '../../sql-error.js';
import { cast } from '../../typing/casts.js';
import { comparable, unify } from '../../typing/coercion.js';
import { type Expr, stringSql, typed } from '../../typing/expr.js';
import { NULL, showType, type SqlType, STRING } from '../../typing/sql-type.js';
import {
  bindArguments,
  type Call,
  checkCount,
  type Definitions,
  type Scalar,
  scalar,
} from '../definition.js';
import {
  arrayOf,
  asArray,
  asMap,
  entriesOf,
  hasNull,
  listOf,
  listTransform,
  type MapExpr,
  onArray,
  tightestType,
  typedBindOnce,
} from './operands.js';
import { ARRAY_CONTAINS } from './searches.js';

export function mapOf(key: SqlType, value: SqlType): MapExpr['type'] {
  comparable({ type: key, sql: '' });
  return { kind: 'map', key, value };
}

/** Casts a map's keys, and a key to look for in it, to their common type. */
export function withKey(map: MapExpr, key: Expr, { name }: Call): [Expr, Expr] {
  const type = tightestType(map.type.key, key.type, `The keys in ${name}()`);
  return [cast(map, mapOf(type, map.type.value)), cast(key, type)];
}

function onMap(build: (map: MapExpr) => Expr): Scalar {
  return scalar((args, call) => {
    checkCount(args, call, 1);
    return build(asMap(args[0]!, call));
  });
}

/** Spark reads a delimiter as a regular expression, so only one without special characters is supported. */
function delimiterOf(argument: Expr | undefined, usual: string): string {
  const text = argument ? argument.constant?.value : usual;
  return typeof text === 'string' && /^[^\\^$.|?*+()[\]{}]+$/.test(text)
    ? stringSql(text)
    : unsupported('A delimiter in str_to_map() that is not a literal of plain characters');
}

export const MAPS: Definitions = {
  map: scalar((args) => {
    if (args.length % 2 !== 0) invalid('map() takes a value for each key.');
    const keys = unify(
      args.filter((_, i) => i % 2 === 0),
      'The keys of a map',
    );
    const values = unify(
      args.filter((_, i) => i % 2 === 1),
      'The values of a map',
    );
    const [key, value] = [keys[0]?.type ?? NULL, values[0]?.type ?? NULL];
    return typed(mapOf(key, value), `map(${listOf(key, keys).sql}, ${listOf(value, values).sql})`);
  }),
  map_from_arrays: onArray(['any'], (keys, [other], call) => {
    const values = asArray(other!, call);
    return typed(mapOf(keys.type.element, values.type.element), `map(${keys.sql}, ${values.sql})`);
  }),
  map_from_entries: onArray([], (entries) => {
    const { element } = entries.type;
    if (element.kind !== 'struct' || element.fields.length !== 2) {
      invalid(`map_from_entries() takes an array of structs of two fields, not ${showType(entries.type)}.`);
    }
    return typedBindOnce(
      mapOf(element.fields[0]!.type, element.fields[1]!.type),
      [entries],
      (list) => `map_from_entries(CASE WHEN NOT ${hasNull(list)} THEN ${list} END)`,
    );
  }),
  // DuckDB's own map_concat would keep the later of two equal keys, where Spark fails.
  map_concat: scalar((args, call) => {
    if (args.length === 0) unsupported('map_concat() without arguments');
    const maps = unify(args, 'The maps in map_concat()').map((each) => asMap(each, call));
    return typed(maps[0]!.type, `map_from_entries(${maps.map((map) => entriesOf(map).sql).join(' || ')})`);
  }),
  str_to_map: scalar((args, call) => {
    const [text, between, within] = bindArguments(args, call, ['string', 'string?', 'string?']);
    const mark = delimiterOf(within, ':');
    const entries = listTransform(`string_split(${text!.sql}, ${delimiterOf(between, ',')})`, (pair) => {
      const at = `nullif(strpos(${pair}, ${mark}), 0)`;
      return `row(coalesce(left(${pair}, ${at} - 1), ${pair}), substr(${pair}, ${at} + length(${mark})))`;
    });
    return typed(mapOf(STRING, STRING), `map_from_entries(${entries})`);
  }),
  map_keys: onMap(({ type, sql }) => typed(arrayOf(type.key), `map_keys(${sql})`)),
  map_values: onMap(({ type, sql }) => typed(arrayOf(type.value), `map_values(${sql})`)),
  map_entries: onMap((map) => typed(entriesOf(map).type, entriesOf(map).sql)),
  map_contains_key: scalar((args, call) => {
    checkCount(args, call, 2);
    const { type, sql } = asMap(args[0]!, call);
    return ARRAY_CONTAINS.build([typed(arrayOf(type.key), `map_keys(${sql})`), args[1]!], call);
  }),
};
