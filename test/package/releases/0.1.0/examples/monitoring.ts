import { connect } from 'ringwire';

const db = await connect('cassandra://127.0.0.1/shop');
await db.table('words').save([{ word: 'cat', count: 30 }]);

const [node] = db.metrics().nodes;
console.log(node.inFlight, node.errors); // => 0 {}

import { subscribe } from 'node:diagnostics_channel';
import type { RequestEvent } from 'ringwire';

subscribe('ringwire:request', (message) => {
  const { kind, cql } = message as RequestEvent;
  console.log(kind, cql); // => execute SELECT * FROM words
});
await db.execute('SELECT * FROM words');

const { traceId } = await db.execute("SELECT * FROM words WHERE word = 'cat'", [], { trace: true });
for (const { elapsedMicros, source, activity } of (await db.trace(traceId!)).events) {
  console.log(elapsedMicros, source, activity); // => Executing single-partition query on words
}
