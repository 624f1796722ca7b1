// A uuid, a timeuuid or an inet is a string in SQL. A column of one is still compared as a value of its own type.
import type { ColumnSchema } from '../../cluster/index.js';
import { comparatorFor, type CqlType, decodeValue, encodeValue, showValue } from '../../protocol/index.js';
import { invalid, unsupported } from '../sql-error.js';
import { javaAddress } from './cassandra-types.js';
import { type Expr, isConstant, type SpelledKind } from './expr.js';
import { literal } from './literals.js';
import { INT, STRING } from './sql-type.js';
import { callUdf } from './udf.js';

type Spelling = Pick<Expr, 'storedAs' | 'hasStoredOrder'>;

export function spelledKind({ kind }: CqlType): SpelledKind | undefined {
  return kind === 'uuid' || kind === 'timeuuid' || kind === 'inet' ? kind : undefined;
}

/** As with the connector, a range on a uuid or an inet is one of text, except in the clustering key. */
export function spellingOf({ type, kind }: ColumnSchema): Spelling {
  const storedAs = spelledKind(type);
  return { storedAs, hasStoredOrder: storedAs && (storedAs === 'timeuuid' || kind === 'clustering') };
}

/** The spelling of a value that is one of these. */
export function commonSpelling(...all: readonly Expr[]): Spelling {
  const values = all.filter(({ type }) => type.kind !== 'null');
  const storedAs = values[0]?.storedAs;
  return storedAs && values.every((each) => each.storedAs === storedAs)
    ? { storedAs, hasStoredOrder: values.every((each) => each.hasStoredOrder) }
    : {};
}

// Functions that give one of their operands: the first, or any of them.
const PICKS_FIRST = 'any_value first first_value last last_value max_by min_by nth_value nullif'.split(' ');
const PICKS_ANY = ['coalesce', 'ifnull', 'nvl'];

/** The spelling of a function's result. `min` and `max` choose by text, so theirs has no other order. */
export function spellingOfCall(name: string, args: readonly Expr[]): Spelling {
  if (name === 'min' || name === 'max') return { storedAs: args[0]?.storedAs };
  if (name === 'lag' || name === 'lead') return commonSpelling(...args.filter((_, i) => i !== 1));
  return commonSpelling(
    ...(PICKS_ANY.includes(name) ? args : PICKS_FIRST.includes(name) ? args.slice(0, 1) : []),
  );
}

/** If one of these values is such a column, spells the other strings as that column would. */
export function spelledAlike<T extends readonly Expr[]>(values: T): T {
  const kind = values.find(({ storedAs }) => storedAs)?.storedAs;
  if (!kind) return values;
  return values.map((value) => (value.storedAs ? value : respelled(value, kind))) as readonly Expr[] as T;
}

function respelled(value: Expr, kind: SpelledKind): Expr {
  const text = value.constant?.value;
  if (kind !== 'inet') {
    return typeof text === 'string'
      ? literal(STRING, text.toLowerCase())
      : { type: STRING, sql: `lower(${value.sql})` };
  }
  return typeof text === 'string'
    ? literal(STRING, spellAddress(text))
    : callUdf('spell address', [value], STRING, spellAddress);
}

function spellAddress(text: string): string {
  const bytes = bytesOf('inet', text);
  return bytes ? javaAddress(decodeValue({ kind: 'inet' }, bytes) as string) : text;
}

/**
 * A number with the sign of `a - b` in Cassandra's order, if one side has that order. Against a uuid or an inet, the
 * other side must be a constant or have it too.
 */
export function storedOrder(a: Expr, b: Expr): Expr | undefined {
  const sides = [a, b];
  const kind = sides.find(({ hasStoredOrder }) => hasStoredOrder)?.storedAs;
  const isOrdered = (side: Expr): boolean => side.storedAs === kind && side.hasStoredOrder === true;
  if (!kind || (kind !== 'timeuuid' && !sides.every((side) => isOrdered(side) || isConstant(side)))) {
    return undefined;
  }
  if (sides.some((side) => side.storedAs === 'timeuuid' && !side.hasStoredOrder)) {
    unsupported(
      'A range of time up to or from min() or max() of a timeuuid',
      undefined,
      'They choose by text. For the latest, use max_by(t, concat(substr(t, 16, 3), substr(t, 10, 4), substr(t, 1, 8))).',
    );
  }
  for (const text of [a, b].map(({ constant }) => constant?.value)) {
    if (typeof text === 'string') boundOf(kind, text, invalid);
  }
  const compare = comparatorFor({ kind });
  return callUdf(`compare ${kind}`, [a, b], INT, (...texts: [string, string]) => {
    const [x, y] = texts.map((text) => boundOf(kind, text, fail));
    return Math.sign(x && y ? compare(x, y) : Buffer.compare(Buffer.from(texts[0]), Buffer.from(texts[1])));
  });
}

/** Other text may bound a uuid or an inet, as text. For a timeuuid that would look like a range of time, and be none. */
function boundOf(kind: SpelledKind, text: string, refuse: (message: string) => never): Buffer | undefined {
  const bytes = bytesOf(kind, text);
  return bytes || kind !== 'timeuuid'
    ? bytes
    : refuse(`A range on a timeuuid goes by time, and ${showValue(text)} is no timeuuid.`);
}

function fail(message: string): never {
  throw new Error(message);
}

function bytesOf(kind: SpelledKind, text: string): Buffer | undefined {
  try {
    return encodeValue({ kind }, text)!;
  } catch {
    return undefined;
  }
}
