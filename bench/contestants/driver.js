import cassandra from 'cassandra-driver';
import { connect } from 'ringwire';
import { inParallel, timeCalls } from '../calls.js';
import { tableOf } from '../flights.js';
import { batchSize, handBatches, holder, insertCql, keyOf, selectCql, valuesOf } from '../workloads.js';

const { executeConcurrent } = cassandra.concurrent;
const { consistencies } = cassandra.types;
const PREPARED = { prepare: true };

/**
 * A client for each node, all of which are replicas. The driver takes every peer to be on one port, so it cannot
 * find nodes that share an address. Whatever it discovers is therefore translated to the node that it was given.
 */
async function open(url) {
  const db = await connect(url);
  const { nodes } = db;
  await db.close();
  const clients = nodes.map(({ address, dataCenter }) => {
    const addressResolution = new cassandra.policies.addressResolution.AddressTranslator();
    addressResolution.translate = (_host, _port, callback) => callback(address);
    return new cassandra.Client({
      contactPoints: [address],
      localDataCenter: dataCenter,
      policies: { addressResolution },
      socketOptions: { readTimeout: 60_000 },
      profiles: [new cassandra.ExecutionProfile('LOCAL_QUORUM', { consistency: consistencies.localQuorum })],
    });
  });
  await Promise.all(clients.map((client) => client.connect()));
  return clients;
}

const warningsOf = (result) => result.info.warnings?.length ?? 0;

export async function concurrent(url) {
  const clients = await open(url);
  const held = holder(valuesOf);
  let warnings;
  // The results are not kept, so only the log tells of warnings.
  for (const client of clients) {
    client.on('log', (level, _, message) => {
      if (level === 'warning' && message.startsWith('Received warning')) warnings++;
    });
  }
  return (workload) => {
    const { consistency, widening = 1 } = workload;
    const shares = clients.map((_, n) => held(workload).filter((_, i) => i % clients.length === n));
    const options = {
      concurrencyLevel: Math.ceil((512 * widening) / clients.length),
      executionProfile: consistency,
    };
    warnings = 0;
    return async () => {
      const results = await Promise.all(
        clients.map((client, n) => executeConcurrent(client, insertCql(workload), shares[n], options)),
      );
      return { rows: results.reduce((sum, { totalExecuted }) => sum + totalExecuted, 0), warnings };
    };
  };
}

export async function handBatched(url) {
  const clients = await open(url);
  const held = holder((row) => row);
  return (workload) => {
    const { key, consistency, widening = 1 } = workload;
    const [rows, query, size] = [held(workload), insertCql(workload), batchSize(workload, 128)];
    const options = { prepare: true, logged: false, executionProfile: consistency };
    const send = (client, batch) =>
      size === 1
        ? client.execute(query, valuesOf(batch[0]), options)
        : client.batch(
            batch.map((row) => ({ query, params: valuesOf(row) })),
            options,
          );
    return async () => {
      let [sent, warnings] = [0, 0];
      await inParallel(
        handBatches(rows, key, size),
        (key === 'unique' ? 128 : 32) * widening,
        async (batch) => {
          const result = await send(clients[sent++ % clients.length], batch);
          warnings += warningsOf(result);
        },
      );
      return { rows: rows.length, warnings };
    };
  };
}

export async function paging(url) {
  const [client] = await open(url);
  return ({ table }) =>
    async () => {
      const total = { rows: 0, distance: 0, warnings: 0 };
      let pageState;
      do {
        const page = await client.execute(`SELECT * FROM ${tableOf(table)}`, [], {
          prepare: true,
          fetchSize: 5000,
          pageState,
        });
        for (const row of page.rows) total.distance += row.distance;
        total.rows += page.rows.length;
        total.warnings += warningsOf(page);
        pageState = page.pageState;
      } while (pageState);
      return total;
    };
}

const calling = (cqlOf, paramsOf) => async (url) => {
  const [client] = await open(url);
  const held = holder(paramsOf);
  return (workload) => {
    const [cql, params] = [cqlOf(workload), held(workload)];
    return () =>
      timeCalls(params, workload.atOnce, (values) => client.execute(cql, values, PREPARED), warningsOf);
  };
};

export const writeCalls = calling(insertCql, valuesOf);
export const readCalls = calling(selectCql, (row) => valuesOf(keyOf(row)));
