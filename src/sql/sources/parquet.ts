import type { Run } from '../execution/run.js';
import type { EngineTable } from '../planning/plan.js';
import { invalid, unsupported } from '../sql-error.js';
import { stringSql, typed } from '../typing/expr.js';
import { decimal, type SqlType, STRING } from '../typing/sql-type.js';

const TYPES = new Map<string, SqlType>([
  ['UBIGINT', decimal(20, 0)],
  ...(
    [
      ['boolean', 'BOOLEAN'],
      ['tinyint', 'TINYINT'],
      ['smallint', 'SMALLINT UTINYINT'],
      ['int', 'INTEGER USMALLINT'],
      ['bigint', 'BIGINT UINTEGER'],
      ['float', 'FLOAT'],
      ['double', 'DOUBLE'],
      ['string', 'VARCHAR JSON UUID'],
      ['binary', 'BLOB'],
      ['date', 'DATE'],
      ['timestamp', 'TIMESTAMP TIMESTAMP_MS TIMESTAMP_S'],
    ] as const
  ).flatMap(([kind, names]) => names.split(' ').map((name) => [name, { kind }] as const)),
]);

export async function parquetTable(
  run: Run,
  sources: readonly string[],
  settings: ReadonlyMap<string, string>,
): Promise<Pick<EngineTable, 'from' | 'columns'>> {
  for (const key of settings.keys()) unsupported(`The Parquet option ${key}`);
  const read = (files: readonly string[]): string =>
    `read_parquet([${files.join(', ')}], hive_partitioning = false)`;
  let schema: string[][] | undefined;
  for (const source of sources) {
    const described = await run.query(
      `SELECT column_name, column_type FROM (DESCRIBE FROM ${read([source])})`,
    );
    const own = (await described.toArray()) as string[][];
    schema ??= own;
    // DuckDB would convert each file's values to the types of the first.
    if (JSON.stringify(own) !== JSON.stringify(schema)) {
      invalid(`The Parquet files have different columns or types, as ${source} shows.`);
    }
  }
  const columns = schema!.map(([name = '', text = ''], i) => {
    const hasOddField = /\p{Cc}/u.test(text);
    const type = hasOddField ? undefined : parseEngineType(text);
    const problem = hasOddField
      ? 'has a field with a control character in its name, which is not supported'
      : `has the type ${text}, which Spark SQL lacks`;
    // The error is raised only when the column is read, so a query that does not use it can still run.
    const refusal = `error(${stringSql(`Column "${name}" ${problem}.`)})`;
    return { name, ...typed(type ?? STRING, type ? `c${i}` : refusal) };
  });
  // Columns go by position, because a name can have characters that the generated SQL must not.
  return { from: `${read(sources)} AS file(${columns.map((_, i) => `c${i}`).join(', ')})`, columns };
}

/** From DuckDB's spelling, such as `STRUCT(a INTEGER, "b c" DECIMAL(5,2))[]`. `undefined` if Spark has no such type. */
function parseEngineType(text: string): SqlType | undefined {
  const tokens = (text.match(/"(?:[^"]|"")*"|WITH TIME ZONE|\w+|\[\]|\S/g) ?? []).filter(
    (token) => token !== 'WITH TIME ZONE',
  );
  const accept = (token: string): boolean => tokens[0] === token && tokens.shift() !== undefined;
  const list = <T>(item: () => T): T[] => {
    const items = [];
    for (let isOpen = accept('('); isOpen; isOpen = accept(',')) items.push(item());
    accept(')');
    return items;
  };
  const unknown: string[] = [];
  function bare(name: string): SqlType {
    if (name === 'DECIMAL') return decimal(...(list(() => Number(tokens.shift())) as [number, number]));
    if (name === 'MAP') {
      const [key, value] = list(parse) as [SqlType, SqlType];
      return { kind: 'map', key, value };
    }
    if (name === 'STRUCT') {
      return {
        kind: 'struct',
        fields: list(() => ({
          name: tokens.shift()!.replace(/^"|"$/g, '').replaceAll('""', '"'),
          type: parse(),
        })),
      };
    }
    if (!TYPES.has(name)) unknown.push(name);
    return TYPES.get(name) ?? STRING;
  }
  function parse(): SqlType {
    let type = bare(tokens.shift() ?? '');
    while (accept('[]')) type = { kind: 'array', element: type };
    return type;
  }
  const type = parse();
  return unknown.length === 0 && tokens.length === 0 ? type : undefined;
}
