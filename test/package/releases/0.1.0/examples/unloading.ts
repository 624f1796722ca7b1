import { mkdtemp } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { connect } from 'ringwire';
import { unload } from 'ringwire/files';

const db = await connect('cassandra://127.0.0.1/shop');
const orders = db.table('orders');
await orders.save([{ customer: 'Ada, Ltd', id: 1, tags: ['new'] }]);

const folder = await mkdtemp(`${tmpdir()}/orders-`);
const report = await unload(orders, `${folder}/orders.csv.gz`, { checkpoint: `${folder}/state.json` });
console.log(report.rows, 'row'); // => 1 row

await unload(orders, process.stdout, { format: 'jsonl' }); // => {"customer":"Ada, Ltd","id":1,"tags":["new"]}
