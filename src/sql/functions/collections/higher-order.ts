// Functions that take a lambda.
import { invalid, unsupported } from '../../sql-error.js';
import { cast } from '../../typing/casts.js';
import { condition } from '../../typing/coercion.js';
import { bindOnce, type Expr, freshName, nullOf, typed } from '../../typing/expr.js';
import { BOOLEAN, innerTypes, INT, showType, type SqlType } from '../../typing/sql-type.js';
import { type Call, checkCount, type Definitions, type HigherOrder, type Lambda } from '../definition.js';
import { positionsOf } from './arrays.js';
import { mapOf } from './maps.js';
import {
  type ArrayExpr,
  arrayOf,
  asArray,
  asMap,
  entriesOf,
  listTransform,
  type MapExpr,
} from './operands.js';
import { fieldsOf } from './structs.js';

const isLambda = (arg: Expr | Lambda): boolean => 'bind' in arg;

/** Defines a function that takes `values` plain arguments, followed by at least one lambda and at most `lambdas`. */
function higherOrder(
  values: number,
  build: (values: Expr[], lambdas: Lambda[], call: Call) => Expr,
  lambdas = 1,
): HigherOrder {
  return {
    kind: 'higher-order',
    build(args, call) {
      checkCount(args, call, values + 1, values + lambdas);
      const misplaced = args.findIndex((arg, i) => (i < values ? isLambda(arg) : !isLambda(arg)));
      const argument = `argument ${misplaced + 1} of ${call.name}()`;
      if (misplaced >= values) {
        unsupported(`A value as ${argument}`, undefined, 'Give a lambda, as in x -> x + 1.');
      }
      if (misplaced >= 0) invalid(`A lambda cannot be ${argument}.`);
      return build(args.slice(0, values) as Expr[], args.slice(values) as Lambda[], call);
    },
  };
}

/** A lambda's body with `args` in place of its parameters. Their SQL is repeated at each use, so it must be short. */
function invoke(lambda: Lambda, ...args: Expr[]): Expr {
  const { parameters, body } = lambda.bind(...args.map(({ type }) => type));
  return {
    type: body.type,
    sql: parameters.reduce((sql, name, i) => sql.replaceAll(name, () => args[i]!.sql), body.sql),
  };
}

/** DuckDB's lambda over an array's elements, and over their indexes if the user's takes them. */
function overElements(
  { type }: ArrayExpr,
  lambda: Lambda,
  takesIndex: boolean,
): { head: string; body: Expr } {
  const element = { type: type.element, sql: freshName('v') };
  if (!takesIndex || lambda.arity === 1) {
    return { head: `lambda ${element.sql}:`, body: invoke(lambda, element) };
  }
  const position = freshName('v');
  return {
    head: `lambda ${element.sql}, ${position}:`,
    body: invoke(lambda, element, typed(INT, `${position} - 1`)),
  };
}

function overEntries(
  build: (map: MapExpr, entry: { head: string; key: Expr; value: Expr; body: Expr }) => Expr,
): HigherOrder {
  return higherOrder(1, ([source], [lambda], call) => {
    const map = asMap(source!, call);
    const entry = { type: entriesOf(map).type.element, sql: freshName('v') };
    const [key, value] = fieldsOf(entry).map((field) => field.value) as [Expr, Expr];
    return build(map, { head: `lambda ${entry.sql}:`, key, value, body: invoke(lambda!, key, value) });
  });
}

function remapped(map: MapExpr, head: string, key: Expr, value: Expr): Expr {
  const entries = `list_transform(${entriesOf(map).sql}, ${head} row(${key.sql}, ${value.sql}))`;
  return typed(mapOf(key.type, value.type), `map_from_entries(${entries})`);
}

/** The result is `decisive` if any element gives that. Otherwise it is null if any element gives null. */
function quantifier(decisive: boolean): HigherOrder {
  return higherOrder(1, ([source], [lambda], call) => {
    const array = asArray(source!, call);
    const { head, body } = overElements(array, lambda!, false);
    const verdict = (list: string): string =>
      `CASE WHEN list_contains(${list}, ${decisive}) THEN ${decisive} WHEN list_count(${list}) = len(${list}) THEN ${!decisive} END`;
    return typed(
      BOOLEAN,
      bindOnce([`list_transform(${array.sql}, ${head} ${condition(body).sql})`], verdict),
    );
  });
}

/** Whether two types are the same apart from the names of their fields. */
function isSameIgnoringFieldNames(a: SqlType, b: SqlType): boolean {
  const [ours, theirs] = [innerTypes(a), innerTypes(b)];
  if (ours.length === 0) return showType(a) === showType(b);
  return (
    a.kind === b.kind &&
    ours.length === theirs.length &&
    ours.every((type, i) => isSameIgnoringFieldNames(type, theirs[i]!))
  );
}

/**
 * DuckDB's list_reduce needs one type for the state and the elements, so each is packed in a struct with room
 * for both.
 */
function reduce([source, start]: Expr[], [merge, finish]: Lambda[], call: Call): Expr {
  const array = asArray(source!, call);
  const { type } = start!;
  const { element } = array.type;
  const [last, next] = [freshName('v'), freshName('v')];
  const pack = (state: string, item = nullOf(element).sql): string =>
    `struct_pack(state := ${state}, item := ${item})`;
  const stateOf = (packed: string): Expr => ({ type, sql: `struct_extract(${packed}, 'state')` });
  const merged = invoke(merge!, stateOf(last), { type: element, sql: `struct_extract(${next}, 'item')` });
  if (!isSameIgnoringFieldNames(merged.type, type)) {
    invalid(
      `The lambda of ${call.name}() gives ${showType(merged.type)}, and its start is ${showType(type)}. Use a CAST.`,
    );
  }
  const steps = `[${pack(start!.sql)}] || ${listTransform(array.sql, (item) => pack(nullOf(type).sql, item))}`;
  const reduced = `list_reduce(${steps}, lambda ${last}, ${next}: ${pack(cast(merged, type).sql)})`;
  if (!finish) return typed(type, stateOf(reduced).sql);
  const result = invoke(finish, stateOf(last));
  return typed(
    result.type,
    `list_transform([${reduced}], lambda ${last}: CASE WHEN ${last} IS NOT NULL THEN ${result.sql} END)[1]`,
  );
}

export const HIGHER_ORDER: Definitions = {
  transform: higherOrder(1, ([source], [lambda], call) => {
    const { head, body } = overElements(asArray(source!, call), lambda!, true);
    return typed(arrayOf(body.type), `list_transform(${source!.sql}, ${head} ${body.sql})`);
  }),
  filter: higherOrder(1, ([source], [lambda], call) => {
    const { head, body } = overElements(asArray(source!, call), lambda!, true);
    return typed(source!.type, `list_filter(${source!.sql}, ${head} ${condition(body).sql})`);
  }),
  exists: quantifier(true),
  forall: quantifier(false),
  'aggregate reduce': higherOrder(2, reduce, 2),
  zip_with: higherOrder(2, (sources, [lambda], call) => {
    const pair = freshName('v');
    const body = invoke(
      lambda!,
      ...sources.map((each, i) => ({
        type: asArray(each, call).type.element,
        sql: `struct_extract(${pair}, 'v${i}')`,
      })),
    );
    const pairs = bindOnce(
      sources.map(({ sql }) => sql),
      (a, b) =>
        listTransform(
          positionsOf([a, b]),
          (at) => `struct_pack(v0 := list_extract(${a}, ${at}), v1 := list_extract(${b}, ${at}))`,
        ),
    );
    return typed(arrayOf(body.type), `list_transform(${pairs}, lambda ${pair}: ${body.sql})`);
  }),
  map_filter: overEntries((map, { head, body }) =>
    typed(map.type, `map_from_entries(list_filter(${entriesOf(map).sql}, ${head} ${condition(body).sql}))`),
  ),
  transform_keys: overEntries((map, { head, value, body }) => remapped(map, head, body, value)),
  transform_values: overEntries((map, { head, key, body }) => remapped(map, head, key, body)),
};
