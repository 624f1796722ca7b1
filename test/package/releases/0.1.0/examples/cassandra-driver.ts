import { connect } from 'ringwire';

const db = await connect('cassandra://127.0.0.1/shop'); // for new Client({ … }) and client.connect()
await db.table('users').save([{ id: 1, visits: 7, tags: ['new'], scores: { go: 3 } }]); // for executeConcurrent

const { rows } = await db.execute('SELECT * FROM users WHERE id = ?', [1], { consistency: 'QUORUM' });
console.log(rows[0].visits, rows[0].tags, rows[0].scores); // => 7n Set(1) { 'new' } Map(1) { 'go' => 3 }

const claim = await db.execute('INSERT INTO users (id) VALUES (1) IF NOT EXISTS');
console.log(claim.rows[0]['[applied]']); // => false
