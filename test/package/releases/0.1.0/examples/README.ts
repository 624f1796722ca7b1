import { connect } from 'ringwire';

const db = await connect('cassandra://127.0.0.1/shop');
await db.execute('CREATE TABLE words (word text PRIMARY KEY, count int)');

const words = db.table<{ word: string; count: number }>('words');
const report = await words.save([
  { word: 'cat', count: 30 },
  { word: 'fox', count: 40 },
]); // any iterable or async iterable, of any length
console.log(report.written); // => 2

for await (const row of words.scan({ where: { count: { gt: 35 } } })) {
  console.log(row); // => { word: 'fox', count: 40 }
}
await db.close();
