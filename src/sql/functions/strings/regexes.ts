// The functions that take a regular expression.
import { invalid, unsupported } from '../../sql-error.js';
import { bindOnce, type Expr, freshName, nullOf, stringSql, typed } from '../../typing/expr.js';
import { literal } from '../../typing/literals.js';
import { BOOLEAN, INT, type SqlType, STRING } from '../../typing/sql-type.js';
import { callUdf } from '../../typing/udf.js';
import { bindArguments, type Call, type Definitions, type Scalar, scalar } from '../definition.js';
import { foldOrCallUdf, propagateNulls, STRING_ARRAY, unsupportedSql } from './builders.js';
import { type Hazard, type Regex, translateRegex } from './java-regex.js';

/** What a function does with the matches. `remove` is a replacement with the empty string. */
type Use = 'test' | 'first' | 'all' | 'replace' | 'remove' | 'split';

// The highest group that DuckDB's replacements and regexp_extract can refer to.
const MAX_GROUP = 9;

const ASTRAL = '[\\x{10000}-\\x{10ffff}]';
const EMPTY_MATCH = 'regular expression that can match empty text';
// After an empty match, Java goes on by one UTF-16 unit.
const EMPTY_MATCH_IN_SURROGATE_PAIR: Hazard = {
  source: ASTRAL,
  what: `A ${EMPTY_MATCH}, on characters past U+FFFF,`,
};

let latest: { readonly key: string; readonly regex: Regex } | undefined;

/** Caches the latest translation, because a pattern that comes from a column is needed several times for each row. */
function regexFor(pattern: string, use: Use): Regex {
  const key = `${use} ${pattern}`;
  if (latest?.key !== key) {
    latest = { key, regex: checkUse(translateRegex(pattern, use === 'test'), pattern, use) };
  }
  return latest.regex;
}

/**
 * Refuses the uses in which the engines would differ. Java finds an empty match right after another match, and
 * RE2 skips it.
 */
function checkUse(regex: Regex, pattern: string, use: Use): Regex {
  if (use === 'split' && regex.looksBack) unsupported('Splitting at a regular expression with ^ or \\b');
  if (!regex.canBeEmpty || use === 'test' || use === 'first') return regex;
  const matchesOnce = regex.isAnchored || pattern === '$';
  if (matchesOnce && (use === 'replace' || use === 'remove')) return regex;
  if (use === 'remove') return { ...regex, hazards: [...regex.hazards, EMPTY_MATCH_IN_SURROGATE_PAIR] };
  return unsupported(
    `Finding every match of a ${EMPTY_MATCH}`,
    undefined,
    'Write + in place of *, if that will do.',
  );
}

/**
 * `build` gets the SQL of the text, of RE2's pattern, and of `others`. Text that has a hazard raises an error
 * instead of reaching that SQL.
 */
function regexCall(
  use: Use,
  [text, pattern, ...others]: readonly Expr[],
  build: (text: string, source: string, ...others: string[]) => string,
): string {
  const known = pattern!.constant?.value;
  const operands = [text!, ...others].map(({ sql }) => sql);
  if (known === null) return 'NULL';
  if (typeof known === 'string') {
    const { source, hazards } = regexFor(known, use);
    const apply = (subject: string, ...rest: string[]): string => build(subject, stringSql(source), ...rest);
    return propagateNulls(operands, (subject, ...rest) => {
      const guards = hazards.map(
        (hazard) =>
          `WHEN regexp_matches(${subject}, ${stringSql(hazard.source)}) THEN ${unsupportedSql(hazard.what)}`,
      );
      return guards.length > 0
        ? `CASE ${guards.join(' ')} ELSE ${apply(subject, ...rest)} END`
        : apply(subject, ...rest);
    });
  }
  return propagateNulls([pattern!.sql, ...operands], (sql, subject, ...rest) => {
    const part = (label: string, pick: (regex: Regex) => string): string =>
      foldOrCallUdf(`regex ${use} ${label}`, [{ type: STRING, sql }], (each) => pick(regexFor(each, use)))
        .sql;
    const source = part('source', (regex) => regex.source);
    const hazard = part('hazard', ({ hazards }) => hazards.map((each) => each.source).join('|') || '\\b\\B');
    const message = part(
      'message',
      ({ hazards }) => `${hazards.map(({ what }) => what).join(' or ')} is not supported.`,
    );
    // Of the engine's functions, regexp_matches alone is sure to fail if RE2 finds a pattern too large.
    return `CASE WHEN regexp_matches(${subject}, ${hazard}) THEN error(${message})
      WHEN regexp_matches('', ${source}) IS NOT NULL THEN ${build(subject, source, ...rest)} END`;
  });
}

function checkGroup({ groups }: Regex, group: number): number {
  if (group >= 0 && group <= groups.length) return group;
  return invalid(`The regular expression has no group ${group}. Its groups are 0 to ${groups.length}.`);
}

/** Binds the text, the pattern and the group number of a function that extracts a group. */
function withGroup(args: readonly Expr[], call: Call, use: Use): [Expr, Expr, Expr] {
  const [text, pattern, group = literal(INT, 1)] = bindArguments(args, call, [
    'string',
    'string',
    'int?',
  ]) as [Expr, Expr, Expr?];
  const check = (each: string, n: number): number => checkGroup(regexFor(each, use), n);
  const [known, n] = [pattern.constant?.value, group.constant?.value];
  return typeof known === 'string' && typeof n === 'number'
    ? [text, pattern, literal(INT, check(known, n))]
    : [text, pattern, callUdf(`regex ${use} group`, [pattern, group], INT, check)];
}

function extract(args: readonly Expr[], call: Call): Expr {
  const [text, pattern, group] = withGroup(args, call, 'first');
  const n = group.constant?.value;
  return typed(
    STRING,
    typeof n === 'number' && n <= MAX_GROUP
      ? regexCall(
          'first',
          [text, pattern],
          (subject, source) => `regexp_extract(${subject}, ${source}, ${n})`,
        )
      : regexCall(
          'first',
          [text, pattern, group],
          (...each) => `coalesce(regexp_extract_all(${each.join(', ')})[1], '')`,
        ),
  );
}

function extractAll(args: readonly Expr[], call: Call): Expr {
  const found = regexCall(
    'all',
    withGroup(args, call, 'all'),
    (...each) => `regexp_extract_all(${each.join(', ')})`,
  );
  const item = freshName('v');
  return typed(
    STRING_ARRAY,
    `list_transform(CAST(${found} AS VARCHAR[]), lambda ${item}: coalesce(${item}, ''))`,
  );
}

/** From Java's `$1`, `${name}` and `\$` to RE2's `\1`. */
function rewriteOf(regex: Regex, replacement: string): string {
  const reference = (group: number): string =>
    checkGroup(regex, group) > MAX_GROUP
      ? unsupported(`A group past $${MAX_GROUP} in a replacement`)
      : `\\${group}`;
  return replacement.replace(
    /\\([^])|\$(\d+)|\$\{(\w+)\}|[\\$]/g,
    (text, escaped?: string, digits?: string, name?: string) => {
      if (escaped) return escaped === '\\' ? text : escaped;
      if (name) {
        return reference(
          regex.groups.indexOf(name) + 1 || invalid(`The regular expression has no group ${name}.`),
        );
      }
      if (!digits) return invalid(`In a replacement, write \\${text} for a plain ${text}.`);
      let used = 1;
      while (used < digits.length && Number(digits.slice(0, used + 1)) <= regex.groups.length) used++;
      return reference(Number(digits.slice(0, used))) + digits.slice(used);
    },
  );
}

function replace(args: readonly Expr[], call: Call): Expr {
  const [text, pattern, replacement, position] = bindArguments(args, call, [
    'string',
    'string',
    'string',
    'int?',
  ]) as [Expr, Expr, Expr, Expr?];
  const use = replacement.constant?.value === '' ? 'remove' : 'replace';
  const rewrite = foldOrCallUdf(`regex ${use} rewrite`, [pattern, replacement], (each, other) =>
    rewriteOf(regexFor(each, use), other),
  );
  const replaceIn = (subject: Expr): string =>
    regexCall(use, [subject, pattern, rewrite], (...each) => `regexp_replace(${each.join(', ')}, 'g')`);
  const start = position ? position.constant?.value : 1;
  if (start === null) return nullOf(STRING);
  if (typeof start !== 'number') unsupported('A position in regexp_replace() that is not a literal int');
  if (start < 1) invalid('The position in regexp_replace() counts from 1.');
  if (start === 1) return typed(STRING, replaceIn(text));
  const fromStart = (sql: string): string => {
    const [head, tail] = [`left(${sql}, ${start - 1})`, typed(STRING, `substr(${sql}, ${start})`)];
    return `CASE WHEN regexp_matches(${head}, '${ASTRAL}') THEN ${unsupportedSql('A position in regexp_replace() after a character past U+FFFF')}
      WHEN length(${sql}) < ${start} AND ${rewrite.sql} IS NOT NULL THEN ${sql} ELSE ${head} || ${replaceIn(tail)} END`;
  };
  return typed(STRING, bindOnce([text.sql], fromStart));
}

/** Spark drops the characters past the limit. */
function splitCharacters(text: string, limit = 0): string[] {
  return text === '' ? [''] : Array.from(text).slice(0, limit > 0 ? limit : undefined);
}

/** The last part that the limit allows has the rest of the text. */
function rejoin(parts: string[], separators: string[], limit: number): string[] {
  if (limit <= 0 || parts.length <= limit) return parts;
  const rest = parts.map((part, i) => part + (separators[i] ?? '')).slice(limit - 1);
  return [...parts.slice(0, limit - 1), rest.join('')];
}

function split(args: readonly Expr[], call: Call): Expr {
  const bound = bindArguments(args, call, ['string', 'string', 'int?']);
  if (bound[1]!.constant?.value === '') {
    return callUdf('split', bound.toSpliced(1, 1), STRING_ARRAY, splitCharacters);
  }
  const build = (text: string, source: string, limit?: string): string => {
    const [parts, separators] = ['string_split_regex', 'regexp_extract_all'].map((name) =>
      typed(STRING_ARRAY, `${name}(${text}, ${source})`),
    );
    return limit
      ? callUdf('split', [parts!, separators!, { type: INT, sql: limit }], STRING_ARRAY, rejoin).sql
      : parts!.sql;
  };
  return typed(STRING_ARRAY, regexCall('split', bound, build));
}

function regexFunction(use: Use, result: SqlType, build: (operands: string) => string): Scalar {
  return scalar((args, call) =>
    typed(
      result,
      regexCall(use, bindArguments(args, call, ['string', 'string']), (text, source) =>
        build(`${text}, ${source}`),
      ),
    ),
  );
}

export const REGEXES: Definitions = {
  'rlike regexp regexp_like': regexFunction('test', BOOLEAN, (operands) => `regexp_matches(${operands})`),
  regexp_count: regexFunction('all', INT, (operands) => `len(regexp_extract_all(${operands}))`),
  regexp_substr: regexFunction('first', STRING, (operands) => `nullif(regexp_extract(${operands}), '')`),
  regexp_extract: scalar(extract),
  regexp_extract_all: scalar(extractAll),
  regexp_replace: scalar(replace),
  split: scalar(split),
};
