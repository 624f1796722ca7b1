// A workload is plain data, so that it can be sent to a contestant:
//   table, key    the table's name, and which of SHAPES is its primary key; or 'orders', for the second data set
//   rows, copies  how many flights, and how many times over
//   extra         one of EXTRAS, as a further column
//   shuffled      whether the rows come in a fixed random order
//   consistency   of writes, if not the client's default
//   atOnce        how many single calls run at once
//   widening      multiplies the requests that peers and ceilings keep in flight
//   title         what the results call it, if not by its table
import { createHash } from 'node:crypto';
import { crc32 } from 'node:zlib';
import { COLUMNS, flights, SHAPES, tableOf, TYPES } from './flights.js';
import { ORDER_TYPES, orders } from './orders.js';

/** Bytes that look random, and are the same in every process. */
const noise = (seed, outputLength) => createHash('shake128', { outputLength }).update(`${seed}`).digest();

/** `partitions` is the most that a batch can hold without a warning about its size. */
const EXTRAS = {
  text: {
    column: 'note',
    type: 'text',
    make: (i) => noise(i, 768).toString('base64'),
    batch: { partitions: 3, rows: 64 },
  },
  vector: {
    column: 'embedding',
    type: 'vector<float, 768>',
    make: (i) => new Float32Array(noise(i, 768)).map((byte) => byte / 255 - 0.5),
    batch: { partitions: 1, rows: 32 },
  },
};

const SHAPE_OF_ORDERS = { partition: ['id'], clustering: [] };

/** Column name to CQL type. */
function typesOf({ key, extra }) {
  if (key === 'orders') return ORDER_TYPES;
  const types = Object.fromEntries(COLUMNS.map((name, i) => [name, TYPES[i]]));
  return extra ? { ...types, [EXTRAS[extra].column]: EXTRAS[extra].type } : types;
}

export const columnsOf = (workload) => Object.keys(typesOf(workload));

export function createTableCql(workload) {
  const { partition, clustering } = SHAPES[workload.key] ?? SHAPE_OF_ORDERS;
  const columns = Object.entries(typesOf(workload)).map(([name, type]) => `${name} ${type}`);
  const primaryKey = `PRIMARY KEY (${[`(${partition})`, ...clustering]})`;
  return `CREATE TABLE IF NOT EXISTS ${tableOf(workload.table)} (${columns}, ${primaryKey})`;
}

export const insertCql = (workload, columns = columnsOf(workload)) =>
  `INSERT INTO ${tableOf(workload.table)} (${columns}) VALUES (${columns.map(() => '?')})`;

export const selectCql = ({ table, key }) =>
  `SELECT * FROM ${tableOf(table)} WHERE ${SHAPES[key].partition.map((name) => `${name} = ?`).join(' AND ')}`;

function* widened(rows, { column, make }) {
  let i = 0;
  // A spread would give each row a hidden class of its own, which slows every client down.
  for (const row of rows) yield Object.assign(row, { [column]: make(i++) });
}

function shuffle(rows) {
  const dice = noise('shuffle', rows.length * 4);
  for (let i = rows.length - 1; i > 0; i--) {
    const j = dice.readUInt32LE(i * 4) % (i + 1);
    [rows[i], rows[j]] = [rows[j], rows[i]];
  }
  return rows;
}

export function rowsOf({ key, rows, copies, extra, shuffled }) {
  if (key === 'orders') return orders(rows);
  const all = extra ? widened(flights(copies, rows), EXTRAS[extra]) : flights(copies, rows);
  return shuffled ? shuffle([...all]) : all;
}

/** Keeps the rows of workloads in memory, in some form. Tables that have the same rows share them. */
export function holder(form) {
  const lists = new Map();
  return (workload) => {
    const id = [
      workload.key === 'orders',
      workload.rows,
      workload.copies,
      workload.extra,
      workload.shuffled,
    ].join();
    if (!lists.has(id)) lists.set(id, Array.from(rowsOf(workload), form));
    return lists.get(id);
  };
}

/** Rows have their properties in the order of their columns. */
export const valuesOf = (row) => Object.values(row);

/** The key of `unique`. */
export const keyOf = ({ carrier, flight, time_hour }) => ({ carrier, flight, time_hour });

function comparable(value) {
  if (value instanceof Date) return value.getTime();
  if (value instanceof Map) return [...value].sort().join();
  return value && typeof value === 'object' ? crc32(new Float32Array(value)) : value;
}

/** The same for the same rows, in whatever order. */
export async function fingerprint(rows, columns = COLUMNS) {
  let count = 0;
  let sum = 0;
  for await (const row of rows) {
    count++;
    sum += crc32(columns.map((name) => comparable(row[name])).join());
  }
  return { count, sum };
}

/** Ten partitions where each has one row, else `rows` of one partition. Wide rows go in smaller batches. */
export function batchSize({ key, extra }, rows) {
  const limits = extra ? EXTRAS[extra].batch : { partitions: 10, rows };
  return key === 'unique' || key === 'orders' ? limits.partitions : limits.rows;
}

/** Batches as one would make them by hand. */
export function handBatches(rows, key, size) {
  const cut = (list) =>
    Array.from({ length: Math.ceil(list.length / size) }, (_, i) => list.slice(i * size, (i + 1) * size));
  if (key === 'unique') return cut(rows);
  const [first, second] = SHAPES[key].partition;
  const groups = new Map();
  for (const row of rows) {
    const id = `${row[first]}/${row[second]}`;
    (groups.get(id) ?? groups.set(id, []).get(id)).push(row);
  }
  return [...groups.values()].flatMap(cut);
}
