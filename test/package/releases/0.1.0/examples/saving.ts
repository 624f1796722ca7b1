import { connect, createTableCql, defineTable, SaveError } from 'ringwire';

const db = await connect('cassandra://127.0.0.1/shop');
const words = db.table('words');

const report = await words.save([
  { word: 'cat', count: 30 },
  { word: 'fox', tags: ['red'] },
]);
console.log(report.written); // => 2

await words.save([{ word: 'dog', n: 50 }], { columns: ['word', { column: 'count', from: 'n' }] });
await words.save([['cow', 60]], { columns: ['word', 'count'] });
await words.save([{ word: 'fox', tags: ['quick'] }], { columns: ['word', { column: 'tags', op: 'add' }] });

await words.save([{ word: 'mayfly', count: 1, life: 86_400 }], {
  ttl: { from: 'life' },
  timestamp: new Date(),
});

await words.save([{ word: 'ant', count: 5_000_000_000 }], {
  onError: ({ error }) => console.log(error.message),
  // => Row 0, column "count" (int): 5000000000 is too large. Use a bigint column.
});

try {
  await words.save([{ word: 'bee' }, { count: 1 }, { word: 'wasp' }]);
} catch (error) {
  if (error instanceof SaveError) console.log(error.report.written, error.failures[0].column); // => 1 word
}

import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';

const writer = await words.writer();
await writer.write({ word: 'elk', count: 1 }); // a promise only when the buffer is full
await writer.flush(); // now every earlier row is acknowledged
await pipeline(Readable.from([{ word: 'emu' }]), writer.toWritable());
console.log((await writer.close()).written); // => 2

await words.delete(['cow', { word: 'dog' }]); // a key of one column may be its bare value
await words.delete([{ word: 'cat' }], { columns: ['count'] }); // only these cells

await db.table('animals').saveAsNew([{ name: 'dog', legCount: 4 }]);

const definition = defineTable(
  { sensor: 'text', at: 'timestamp', value: 'double' },
  { clusteringKey: [{ column: 'at', order: 'desc' }], options: { default_time_to_live: 3600 } },
);
console.log(createTableCql('shop.readings', definition)); // => PRIMARY KEY (("sensor"), "at")
await db.table('readings').saveAsNew([['door', new Date(), 1.5]], { definition });

await db.table('plants').saveAsNew([{ name: 'fern' }], {
  definition: (inferred) => ({ ...inferred, columns: { ...inferred.columns, height: 'float' } }),
});
