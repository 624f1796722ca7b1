import { unsupported } from '../sql-error.js';
import { isAtomic } from '../typing/cast-rules.js';
import { cast } from '../typing/casts.js';
import { condition, implicitCast, orderable, unify, unifyForEquality } from '../typing/coercion.js';
import { bindOnce, type Expr, freshName, nullOf, stringSql, typed } from '../typing/expr.js';
import { BOOLEAN, DOUBLE, NULL, STRING } from '../typing/sql-type.js';
import {
  bindArguments,
  type Call,
  checkCount,
  type Definitions,
  scalar,
  type Scalar,
  simple,
} from './definition.js';

const listOf = (values: readonly Expr[]): string => values.map(({ sql }) => sql).join(', ');

function firstNonNull(min: number, max: number): Scalar {
  return scalar((args, call) => {
    checkCount(args, call, min, max);
    const values = unify(args, `The arguments of ${call.name}()`);
    return { type: values[0]!.type, sql: `coalesce(${listOf(values)})` };
  });
}

/** There is one more result than there are tests. */
function caseWhen(tests: readonly string[], results: readonly Expr[], { name }: Call): Expr {
  const values = unify(results, `The results of ${name}()`);
  const branches = tests.map((test, i) => `WHEN ${test} THEN ${values[i]!.sql}`);
  return { type: values[0]!.type, sql: `(CASE ${branches.join(' ')} ELSE ${values.at(-1)!.sql} END)` };
}

/** Nulls are skipped. */
function extreme(aggregate: 'list_max' | 'list_min'): Scalar {
  return scalar((args, call) => {
    checkCount(args, call, 2, Infinity);
    const values = unify(args, `The arguments of ${call.name}()`, false);
    const { type } = values[0]!;
    if (isAtomic(type)) return typed(type, `${call.name}(${listOf(values)})`);
    const each = freshName('v');
    const keyed = `CASE WHEN ${each} IS NOT NULL THEN struct_pack(k := ${orderable({ type, sql: each }).sql}, v := ${each}) END`;
    return typed(
      type,
      `struct_extract_at(${aggregate}(list_transform([${listOf(values)}], lambda ${each}: ${keyed})), 2)`,
    );
  });
}

/** `decode(value, search, result, …, default)`. A null `search` matches a null `value`. */
function decodeBySearch(args: readonly Expr[], call: Call): Expr {
  checkCount(args, call, 3, Infinity);
  const [value, ...rest] = args as [Expr, ...Expr[]];
  const otherwise = rest.length % 2 === 1 ? rest.pop()! : nullOf({ kind: 'string' });
  const tests = rest
    .filter((_, i) => i % 2 === 0)
    .map((search) =>
      unifyForEquality(value, search)
        .map(({ sql }) => sql)
        .join(' IS NOT DISTINCT FROM '),
    );
  return caseWhen(tests, [...rest.filter((_, i) => i % 2 === 1), otherwise], call);
}

function decodeBytes(args: readonly Expr[], call: Call): Expr {
  const [bytes, charset] = bindArguments(args, call, ['binary', 'string']) as [Expr, Expr];
  return /^utf-?8$/i.test(String(charset.constant?.value))
    ? cast(bytes, STRING)
    : unsupported("decode() with a character set other than 'UTF-8'");
}

export const CONDITIONALS: Definitions = {
  coalesce: firstNonNull(1, Infinity),
  'nvl ifnull': firstNonNull(2, 2),
  if: scalar((args, call) => {
    checkCount(args, call, 3);
    return caseWhen([condition(args[0]!).sql], args.slice(1), call);
  }),
  nvl2: scalar((args, call) => {
    checkCount(args, call, 3);
    return caseWhen([`${args[0]!.sql} IS NOT NULL`], args.slice(1), call);
  }),
  nullif: scalar((args, call) => {
    checkCount(args, call, 2);
    const [value, other] = args as [Expr, Expr];
    const build = (x: string, y: string): string => {
      const [a, b] = unifyForEquality({ type: value.type, sql: x }, { type: other.type, sql: y });
      return `CASE WHEN ${a.sql} = ${b.sql} THEN NULL ELSE ${x} END`;
    };
    return typed(value.type, bindOnce([value.sql, other.sql], build));
  }),
  isnan: simple(['double'], BOOLEAN, (x) => `coalesce(isnan(${x}), false)`),
  nanvl: scalar((args, call) => {
    checkCount(args, call, 2);
    const staysFloat = args[0]!.type.kind === 'float' && ['float', 'null'].includes(args[1]!.type.kind);
    const type = staysFloat ? args[0]!.type : DOUBLE;
    const operands = args.map((arg) => implicitCast(arg, type, 'An argument of nanvl()').sql);
    return typed(
      type,
      bindOnce(operands, (x, y) => `CASE WHEN isnan(${x}) THEN ${y} ELSE ${x} END`),
    );
  }),
  greatest: extreme('list_max'),
  least: extreme('list_min'),
  decode: scalar((args, call) => (args.length === 2 ? decodeBytes(args, call) : decodeBySearch(args, call))),
  raise_error: simple(['string'], NULL, (message) => `error(coalesce(${message}, 'null'))`),
  assert_true: scalar((args, call) => {
    const [test, message] = bindArguments(args, call, ['boolean', 'string?']);
    const fallback = stringSql('The condition of assert_true() does not hold.');
    const text = message ? `coalesce(${message.sql}, ${fallback})` : fallback;
    return typed(NULL, `CASE WHEN ${test!.sql} THEN NULL ELSE error(${text}) END`);
  }),
};
