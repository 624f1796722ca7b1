import { openSql } from 'ringwire/sql';

const sql = await openSql({ catalogs: { main: 'cassandra://127.0.0.1/shop' } });

await sql.query(`CREATE TABLE orders (customer INT, seq INT, item STRING, qty INT) USING cassandra
  PARTITIONED BY (customer) TBLPROPERTIES (clustering_key='seq.desc')`);
await sql.query("INSERT INTO orders VALUES (1, 1, 'bolt', 10), (1, 2, 'nut', 7), (2, 1, 'bolt', 3)");

const { rows } = await sql.query('SELECT sum(qty) AS total FROM main.shop.orders WHERE item = ?', ['bolt']);
console.log(rows); // => [ { total: 13n } ]

for await (const row of sql.stream('SELECT item FROM orders WHERE customer = :id', { id: 2 })) {
  console.log(row); // => { item: 'bolt' }
}

const plan = await sql.query('EXPLAIN SELECT item FROM orders WHERE customer = 1');
console.log(plan.rows[0].plan); // => Requested Columns: [item]

const { report } = await sql.query("INSERT INTO orders SELECT 3, 1, 'gear', 1, 3600 AS life", [], {
  ttl: 'life',
});
console.log(report?.written); // => 1

await sql.register('wanted', [{ customer: 2 }], { types: { customer: 'int' } });
await sql.query('CREATE TEMPORARY VIEW theirs AS SELECT item, qty FROM orders JOIN wanted USING (customer)');
console.log((await sql.query('SELECT * FROM theirs')).rows); // => [ { item: 'bolt', qty: 3 } ]

const orders = await sql.table('main.shop.orders', { ttl: 86400 });
await orders.save([{ customer: 4, seq: 1, item: 'cog' }]);
console.log(await orders.count()); // => 5

const [{ namespace }] = (await sql.query<{ namespace: string }>('SHOW CURRENT NAMESPACE')).rows;
console.log(await sql.catalog('main').listTables(namespace)); // => [ 'orders' ]

await sql.close();
