import type { Engine } from '../../duckdb/index.js';
import type { ResultColumn } from '../../mapping/index.js';
import { type CqlType, innerTypes } from '../../protocol/index.js';
import { METADATA_KEY, readRecordedTypes } from './recorded-types.js';
import { ParquetContentError } from './content-error.js';
import { PARQUET_TYPES } from './writing.js';

// DuckDB would round a longer decimal to a double.
const MAX_DECIMAL_DIGITS = 38;

/** A field as the file declares it, before DuckDB gives it a type and a name. */
interface SchemaNode {
  readonly name: string;
  readonly physicalType: string | null;
  readonly logicalType: string | null;
  readonly precision: bigint | null;
  readonly children: readonly SchemaNode[];
}

export interface FileSchema {
  readonly columns: readonly ResultColumn[];
  readonly rowCount: number;
  /** For each scalar in turn, whether it is a timestamp in UTC that DuckDB returns without a zone. */
  readonly isUtc: readonly boolean[];
  /** How many fields are times or timestamps in UTC with nanoseconds. */
  readonly utcNanosecondFields: number;
}

export const SCAN = 'SELECT * FROM read_parquet($1, hive_partitioning = false)';

export async function readSchema(engine: Engine, source: string): Promise<FileSchema> {
  const select = async (sql: string): Promise<unknown[][]> => (await engine.query(sql, [source])).toArray();
  const nodes = toNodes(
    await select('SELECT name, type, logical_type, precision, num_children FROM parquet_schema($1)'),
  );
  const leaves = nodes.filter(({ children }) => children.length === 0);
  const long = leaves.find(({ precision }) => (precision ?? 0) > MAX_DECIMAL_DIGITS);
  if (long) {
    throw new ParquetContentError(
      `"${long.name}" is a decimal of ${long.precision!} digits, and DuckDB reads only ${MAX_DECIMAL_DIGITS} exactly.`,
    );
  }
  if (leaves.some(({ logicalType }) => /^TimeType.*NanoSeconds/.test(logicalType ?? ''))) {
    engine.requireParquetTimes();
  }
  const [size] = await select('SELECT num_rows FROM parquet_file_metadata($1)');
  const [record] = await select(`SELECT value FROM parquet_kv_metadata($1) WHERE key = '${METADATA_KEY}'`);
  const scan = await engine.query(`${SCAN} LIMIT 0`, [source]);
  await scan.close();

  const recorded = record && readRecordedTypes(String(record[0]));
  const hasUtcNanoseconds = ({ logicalType }: SchemaNode): boolean =>
    /isAdjustedToUTC=1.*NanoSeconds/.test(logicalType ?? '');
  return {
    columns: recorded && describes(recorded, scan.columns) ? recorded : restoreNames(scan.columns, nodes),
    rowCount: Number(size![0]),
    isUtc: leaves.map((leaf) => leaf.physicalType === 'INT96' || hasUtcNanoseconds(leaf)),
    utcNanosecondFields: leaves.filter(hasUtcNanoseconds).length,
  };
}

/** Builds the schema tree from rows that list it depth first. Returns all of its nodes, in the same order. */
function toNodes(rows: readonly unknown[][]): SchemaNode[] {
  const nodes: SchemaNode[] = [];
  const take = (): SchemaNode => {
    const [name, physicalType, logicalType, precision, childCount] = rows[nodes.length]!;
    const children: SchemaNode[] = [];
    const node = { name, physicalType, logicalType, precision, children } as SchemaNode;
    nodes.push(node);
    while (children.length < Number(childCount)) children.push(take());
    return node;
  };
  take();
  return nodes;
}

/** Whether `shown` is DuckDB's name for `name`: it adds a suffix where names differ only in case. */
function isDuckDbNameFor(shown: string, name: string): boolean {
  return shown.startsWith(name) && /^(_\d+)*$/.test(shown.slice(name.length));
}

/**
 * Whether the recorded types fit the file. Other tools can copy our metadata into a file whose columns they changed.
 */
function describes(recorded: readonly ResultColumn[], found: readonly ResultColumn[]): boolean {
  return (
    recorded.length === found.length &&
    recorded.every(
      ({ name, type }, i) => isDuckDbNameFor(found[i]!.name, name) && isStoredAs(type, found[i]!.type),
    )
  );
}

const STORED_KINDS: Partial<Record<CqlType['kind'], CqlType['kind']>> = {
  counter: 'bigint',
  custom: 'blob',
  set: 'list',
  timeuuid: 'uuid',
  tuple: 'udt',
  vector: 'list',
};

function isStoredAs(type: CqlType, found: CqlType): boolean {
  if (type.kind === 'udt') return found.kind === 'udt' && describes(type.fields, found.fields);
  const isText = Object.entries(PARQUET_TYPES.scalars).some(
    ([kind, as]) => kind === type.kind && as === 'VARCHAR',
  );
  const [inner, foundInner] = [innerTypes(type), innerTypes(found)];
  return (
    found.kind === (isText ? 'text' : (STORED_KINDS[type.kind] ?? type.kind)) &&
    inner.length === foundInner.length &&
    inner.every((each, i) => isStoredAs(each, foundInner[i]!))
  );
}

/** Gives columns and fields the names that the file has for them. */
function restoreNames(fields: readonly ResultColumn[], nodes: readonly SchemaNode[]): ResultColumn[] {
  const groups = nodes
    .map(({ children }) => children.map(({ name }) => name))
    .filter(
      (names) =>
        names.length === fields.length && names.every((name, i) => isDuckDbNameFor(fields[i]!.name, name)),
    );
  const names = groups.find((group) => new Set(group.map((name) => name.toLowerCase())).size < group.length);
  const restore = (type: CqlType): CqlType => {
    if (type.kind === 'udt') return { ...type, fields: restoreNames(type.fields, nodes) };
    if (type.kind === 'map') return { ...type, key: restore(type.key), value: restore(type.value) };
    return type.kind === 'list' ? { ...type, element: restore(type.element) } : type;
  };
  return fields.map(({ name, type }, i) => ({ name: names?.[i] ?? name, type: restore(type) }));
}
