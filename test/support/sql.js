import { openSql } from 'ringwire/sql';
import { afterAll, onTestFinished } from 'vitest';
import { startProxies } from './proxy.js';

/** A SQL context in which the cluster of a `useKeyspace` is catalog `c`. Call it at the top of the file. */
export async function useSql(space, options) {
  const sql = await openSql({ catalogs: { c: space.url }, ...options });
  afterAll(() => sql.close());
  const rows = async (text, params, more) => (await sql.query(text, params, { as: 'array', ...more })).rows;
  return {
    sql,
    rows,
    nameOf: ({ name }) => `c.${space.keyspace}.${name}`,
    plan: async (text, more) => (await rows(`EXPLAIN ${text}`, [], more))[0][0],

    /** The same through a proxy, for the current test. */
    async proxied() {
      const proxy = await startProxies(space.db.nodes.map((node) => node.address));
      onTestFinished(() => proxy.stop());
      const viaProxy = await openSql({ ...options, catalogs: { c: proxy.connectOptions } });
      onTestFinished(() => viaProxy.close());
      return { proxy, sql: viaProxy };
    },
  };
}
