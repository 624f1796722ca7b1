import cassandra from 'cassandra-driver';
import { connect } from 'ringwire';
import { flights, handBatches, insertCql, joinKeys, SHAPES, tableOf, valuesOf } from '../flights.js';

const { executeConcurrent } = cassandra.concurrent;

async function open(url) {
  const db = await connect(url);
  const [{ address, dataCenter }] = db.nodes;
  await db.close();
  const client = new cassandra.Client({
    contactPoints: [address],
    localDataCenter: dataCenter,
    socketOptions: { readTimeout: 60_000 },
  });
  await client.connect();
  return client;
}

function inParallel(items, width, work) {
  const queue = items.values();
  return Promise.all(
    Array.from({ length: width }, async () => {
      for (const item of queue) await work(item);
    }),
  );
}

export async function concurrent(url) {
  const client = await open(url);
  const rows = Array.from(flights(), valuesOf);
  return (shape) => async () => {
    const { totalExecuted } = await executeConcurrent(client, insertCql(shape), rows, {
      concurrencyLevel: 512,
    });
    return { rows: totalExecuted };
  };
}

export async function handBatched(url) {
  const client = await open(url);
  const rows = [...flights()];
  return (shape) => async () => {
    const query = insertCql(shape);
    await inParallel(handBatches(rows, shape, 128), shape === 'unique' ? 128 : 32, (batch) =>
      client.batch(
        batch.map((row) => ({ query, params: valuesOf(row) })),
        { prepare: true, logged: false },
      ),
    );
    return { rows: rows.length };
  };
}

export async function paging(url) {
  const client = await open(url);
  return (shape) => async () => {
    const total = { rows: 0, distance: 0 };
    let pageState;
    do {
      const page = await client.execute(`SELECT * FROM ${tableOf(shape)}`, [], {
        prepare: true,
        fetchSize: 5000,
        pageState,
      });
      for (const row of page.rows) total.distance += row.distance;
      total.rows += page.rows.length;
      pageState = page.pageState;
    } while (pageState);
    return total;
  };
}

export async function lookups(url) {
  const client = await open(url);
  const keys = joinKeys().map(Object.values);
  return (shape) => async () => {
    const cql = `SELECT * FROM ${tableOf(shape)} WHERE ${SHAPES[shape].partition.map((name) => `${name} = ?`).join(' AND ')}`;
    const total = { rows: 0, distance: 0 };
    await inParallel(keys, 256, async (key) => {
      for (const row of (await client.execute(cql, key, { prepare: true })).rows) {
        total.rows++;
        total.distance += row.distance;
      }
    });
    return total;
  };
}
