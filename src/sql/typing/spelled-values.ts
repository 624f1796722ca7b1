// A uuid, a timeuuid or an inet is a string in SQL. A column of one is still compared as a value of its own type.
import type { ColumnSchema } from '../../cluster/index.js';
import { comparatorFor, type CqlType, decodeValue, encodeValue, showValue } from '../../protocol/index.js';
import { invalid } from '../sql-error.js';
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
export function commonSpelling(...values: readonly Expr[]): Spelling {
  const { storedAs } = values[0]!;
  return values.every((each) => each.storedAs === storedAs)
    ? { storedAs, hasStoredOrder: values.every((each) => each.hasStoredOrder) }
    : {};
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
 * A number with the sign of `a - b` in Cassandra's order, if one is such a column, and the other a constant or of the
 * same type. A computed string, such as `max(t)`, is compared as the text by which it was chosen.
 */
export function storedOrder(a: Expr, b: Expr): Expr | undefined {
  const kind = a.storedAs ?? b.storedAs;
  if (!kind || ![a, b].every((side) => (side.hasStoredOrder && side.storedAs === kind) || isConstant(side))) {
    return undefined;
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
