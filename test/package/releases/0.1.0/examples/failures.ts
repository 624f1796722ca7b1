import { connect } from 'ringwire';

const db = await connect('cassandra://127.0.0.1/shop', {
  // Milliseconds to wait, or false to give up. It is asked only where a retry is safe.
  retryPolicy: ({ operation, error, address, failures, elapsedMs }, usual) =>
    operation === 'statement' && elapsedMs > 500 ? false : usual,

  // The nodes that take turns at coordinating. If it picks none that answers, the usual ones do.
  routingPolicy: ({ replicas, nodes }, usual) => replicas.filter(({ rack }) => rack === 'r1'),

  // After 50 ms without a reply, ask one more replica, and take the first answer.
  speculation: { delayMs: 50, copies: 1 },
});
console.log((await db.table('events').save([{ id: 1 }])).written); // => 1

await db.close({ signal: AbortSignal.timeout(10_000) });
