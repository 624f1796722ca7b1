import { connect } from 'ringwire';

const db = await connect('cassandra://127.0.0.1/shop');
const orders = db.table<{ customer: string; id: number; total: number }>('orders');
await orders.save([
  ['a', 1, 10],
  ['a', 2, 25],
  ['b', 1, 40],
]);

const scan = orders.scan({ select: ['total'], where: { id: { gte: 2 }, total: { lt: 30 } } });
for await (const row of scan) console.log(row); // => { total: 25 }

const { local } = await scan.explain();
console.log(local[0].filter, '-', local[0].reason); // => total < 30 - the column is not in the key, and has no index

console.log(await orders.count(), await orders.count({ where: { customer: 'a' } })); // => 3 2

let rows = 0;
for (const split of await orders.splits()) rows += await orders.count({ split });
for (const index of [0, 1]) rows += await orders.count({ shard: { index, count: 2 } });
console.log(rows); // => 6

for await (const [key, order] of orders.join(['b', 'z'], { type: 'left' })) {
  console.log(key, order?.total); // => b 40 z undefined
}

const report = await orders.copyTo(db.table('archive'), { preserve: ['ttl', 'timestamp'] });
console.log(report.written); // => 3
