import { type CqlType, quoteName } from '../../protocol/index.js';

type Decimal = `DECIMAL(38,${number})`;

/** The DuckDB types in which each scalar CQL type can be staged. */
interface Choices {
  ascii: 'VARCHAR';
  bigint: 'BIGINT';
  blob: 'BLOB';
  boolean: 'BOOLEAN';
  counter: 'BIGINT';
  custom: 'BLOB';
  date: 'DATE';
  decimal: 'VARCHAR' | Decimal;
  double: 'DOUBLE';
  duration: 'VARCHAR';
  float: 'FLOAT';
  inet: 'VARCHAR';
  int: 'INTEGER';
  smallint: 'SMALLINT';
  text: 'VARCHAR';
  time: 'TIME_NS' | 'BIGINT';
  timestamp: 'TIMESTAMP' | 'TIMESTAMPTZ';
  timeuuid: 'UUID' | 'VARCHAR';
  tinyint: 'TINYINT';
  uuid: 'UUID' | 'VARCHAR';
  varint: 'VARCHAR' | Decimal;
}

export type ScalarKind = keyof Choices;

export interface TypeMapping {
  readonly scalars: Readonly<Choices>;
  /** How a value is written where its type is staged as VARCHAR, if not as in CQL. */
  readonly spellings?: Partial<Record<ScalarKind, (value: unknown) => string>>;
  /** What stands for EMPTY where a type other than text is staged as VARCHAR. Without it, EMPTY is refused. */
  readonly emptyText?: string;
  /** Whether EMPTY is null, as a column or a field. */
  readonly emptyIsNull?: boolean;
  /** Whether a null list, set or map is an empty one, as a column or a field. */
  readonly collectionsAreNeverNull?: boolean;
}

/** DuckDB ignores case in names. One that it would take for an earlier one gets a suffix: `a`, `A_1`. */
export function distinctNames(names: readonly string[]): string[] {
  const reserved = new Set(names.map((name) => name.toLowerCase()));
  const taken = new Set<string>();
  return names.map((name) => {
    const isFree = (candidate: string): boolean =>
      !taken.has(candidate.toLowerCase()) && (candidate === name || !reserved.has(candidate.toLowerCase()));
    let candidate = name;
    for (let i = 1; !isFree(candidate); i++) candidate = `${name}_${i}`;
    taken.add(candidate.toLowerCase());
    return candidate;
  });
}

/** The columns of a table, or the fields of a struct, as SQL declares them. */
export function declareFields(
  fields: readonly { readonly name: string; readonly type: CqlType }[],
  mapping: TypeMapping,
): string {
  const names = distinctNames(fields.map(({ name }) => name));
  return fields.map(({ type }, i) => `${quoteName(names[i]!)} ${declareType(type, mapping)}`).join(', ');
}

function declareType(type: CqlType, mapping: TypeMapping): string {
  switch (type.kind) {
    case 'list':
    case 'set':
    case 'vector':
      return `${declareType(type.element, mapping)}[]`;
    case 'map':
      return `MAP(${declareType(type.key, mapping)}, ${declareType(type.value, mapping)})`;
    case 'tuple': {
      const fields = type.elements.map((element, i) => ({ name: String(i), type: element }));
      return `STRUCT(${declareFields(fields, mapping)})`;
    }
    case 'udt':
      return `STRUCT(${declareFields(type.fields, mapping)})`;
    default:
      return mapping.scalars[type.kind];
  }
}
