// TPC-H's data and queries, from the generator that DuckDB 1.1 has built in, and DuckDB's answers to them.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { load } from 'ringwire/files';
import { cached } from '../test/support/cache.js';

const GENERATOR = 'duckdb==1.1.3';
const SCALE = 0.1;

const KEYS = {
  region: 'r_regionkey',
  nation: 'n_nationkey',
  supplier: 's_suppkey',
  customer: 'c_custkey',
  part: 'p_partkey',
  partsupp: 'ps_partkey, ps_suppkey',
  orders: 'o_orderkey',
  lineitem: 'l_orderkey, l_linenumber',
};
const CQL_TYPES = {
  INTEGER: 'int',
  BIGINT: 'bigint',
  VARCHAR: 'text',
  DATE: 'date',
  'DECIMAL(15,2)': 'decimal',
};

const GENERATE = `
import duckdb, json
db = duckdb.connect(config={'autoinstall_known_extensions': False})
db.sql('CALL dbgen(sf = ${SCALE})')
db.sql("EXPORT DATABASE '.' (FORMAT parquet)")
queries = db.sql('SELECT query FROM tpch_queries() ORDER BY query_nr').fetchall()
json.dump([text.strip().rstrip(';') for (text,) in queries], open('queries.json', 'w'))`;

const folder = () =>
  cached(`tpch-${SCALE}`, (cwd) => {
    console.error(`Generating TPC-H with ${GENERATOR} from pip, once.`);
    execFileSync('python3', ['-m', 'pip', 'install', '-q', '--target', 'python', GENERATOR], { cwd });
    execFileSync('python3', ['-c', GENERATE], { cwd, env: { ...process.env, PYTHONPATH: 'python' } });
  });
const fileOf = (table) => path.join(folder(), `${table}.parquet`);

export const queries = () => JSON.parse(readFileSync(path.join(folder(), 'queries.json'), 'utf8'));

async function openFiles() {
  const duckdb = await (await DuckDBInstance.create()).connect();
  for (const table of Object.keys(KEYS)) {
    await duckdb.run(`CREATE TABLE ${table} AS FROM read_parquet($1)`, [fileOf(table)]);
  }
  return duckdb;
}

export async function fill(db, keyspace) {
  const duckdb = await openFiles();
  for (const [table, key] of Object.entries(KEYS)) {
    const described = (await duckdb.runAndReadAll(`DESCRIBE ${table}`)).getRows();
    const columns = described.map(([name, type]) => `${name} ${CQL_TYPES[type]}`);
    await db.execute(`CREATE TABLE ${keyspace}.${table} (${columns}, PRIMARY KEY (${key}))`);
    await load(db.table(`${keyspace}.${table}`), fileOf(table));
  }
}

/** The rows of each query on the files, as text. */
export async function answers() {
  const duckdb = await openFiles();
  const all = [];
  for (const query of queries()) all.push((await duckdb.runAndReadAll(query)).getRowsJson());
  return all;
}

/** Spark's types leave a quotient of Cassandra's decimals six places, where DuckDB gives a double. */
export function isSameAnswer(rows, expected) {
  const isSame = (a, b) => String(a) === String(b) || Math.abs(a - b) <= 1e-6;
  return (
    rows.length === expected.length &&
    rows.every(
      (row, i) => row.length === expected[i].length && row.every((value, j) => isSame(value, expected[i][j])),
    )
  );
}

const FROM_LIST = /(?<=FROM\s+)\w+(?: \w+)?(?:,\s+\w+(?: \w+)?)+(?=\s+WHERE)/g;

/** The query with its FROM lists in up to eight orders: every second table or the next, from either end, at two starts. */
export function reordered(query) {
  const rotate = (list) => [...list.slice(list.length >> 1), ...list.slice(0, list.length >> 1)];
  const alternate = (list) => [0, 1].flatMap((odd) => list.filter((_, i) => i % 2 === odd));
  const orders = Array.from({ length: 8 }, (_, bits) =>
    query.replace(FROM_LIST, (text) =>
      [(list) => list.toReversed(), rotate, alternate]
        .reduce((list, change, bit) => (bits & (1 << bit) ? change(list) : list), text.split(/,\s+/))
        .join(', '),
    ),
  );
  return [...new Set(orders)];
}
