import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect } from 'ringwire';
import { afterAll, inject, onTestFinished } from 'vitest';
import { startProxies } from './proxy.js';

export const simple = (factor) => `{'class': 'SimpleStrategy', 'replication_factor': ${factor}}`;

/** A keyspace for one test file, on a shared cluster or at a URL. Call it at the top of the file. */
export async function useKeyspace(cluster = 'oneNode', replication = simple(1)) {
  const url = cluster.includes('://') ? cluster : inject(cluster);
  const keyspace = `ringwire_${randomBytes(4).toString('hex')}`;
  // Schema changes are slow while other test files load the same small machine.
  const db = await connect(url, { requestTimeoutMs: 60_000 });
  await db.execute(`CREATE KEYSPACE ${keyspace} WITH replication = ${replication}`);
  await db.execute(`USE ${keyspace}`);
  afterAll(async () => {
    // A cluster that was started for the tests goes with them, which is much quicker.
    if (url === process.env.RINGWIRE_TEST_URL) await db.execute(`DROP KEYSPACE ${keyspace}`);
    await db.close();
  });

  let tables = 0;
  const space = {
    url,
    keyspace,
    db,

    /** Creates a table from what follows its name in CREATE TABLE. */
    async create(definition, options) {
      const name = `t${++tables}`;
      await db.execute(`CREATE TABLE ${name} ${definition}`);
      return db.table(name, options);
    },

    /** The rows as the server itself renders them in JSON, sorted. */
    async stored({ name }, columns = '*') {
      const cql = `SELECT JSON ${columns} FROM "${name}"`;
      const { rows } = await db.execute(cql, [], { as: 'array', consistency: 'ALL' });
      return rows
        .map(([json]) => json)
        .sort(new Intl.Collator('en', { numeric: true }).compare)
        .map((json) => JSON.parse(json));
    },

    /** The rows as the client decodes them, in the server's order. */
    async selected({ name }, columns = '*') {
      return (await db.execute(`SELECT ${columns} FROM ${name}`)).rows;
    },

    /** A further client, for the current test. */
    async client(options) {
      const client = await connect(url, { keyspace, ...options });
      onTestFinished(() => client.close());
      return client;
    },

    /** A client that reaches every node through a proxy, and `table` as that client sees it. */
    async proxied(table, options) {
      const proxy = await startProxies(db.nodes.map((node) => node.address));
      onTestFinished(() => proxy.stop());
      const client = await space.client({ ...proxy.connectOptions, ...options });
      return { proxy, db: client, table: table && client.table(table.name) };
    },
  };
  return space;
}

export const range = (count, make = (i) => i) => Array.from({ length: count }, (_, i) => make(i));

export async function toArray(iterable) {
  const items = [];
  for await (const item of iterable) items.push(item);
  return items;
}

/** The error with which a promise rejects. */
export function errorOf(promise) {
  return promise.then(
    (value) =>
      Promise.reject(new Error(`Expected an error, but got ${JSON.stringify(value)?.slice(0, 300)}`)),
    (error) => error,
  );
}

/** Waits until `read` has given the same number for a while, and returns that. */
export async function stableValue(read) {
  let previous;
  for (let current = read(); current !== previous; current = read()) {
    previous = current;
    await sleep(300);
  }
  return read();
}

/** A report's counts by outcome, without the zeros. It throws if they do not add up to the rows taken. */
export function outcomes({ taken, written, rejected, unknown, notApplied, notSent }) {
  if (taken !== written + rejected + unknown + notApplied + notSent) {
    throw new Error('The outcomes do not add up.');
  }
  return Object.fromEntries(
    Object.entries({ written, rejected, unknown, notApplied, notSent }).filter(([, n]) => n > 0),
  );
}
