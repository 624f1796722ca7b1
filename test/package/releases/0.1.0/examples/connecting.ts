import { connect } from 'ringwire';

const db = await connect('cassandra://127.0.0.1:9042,127.0.0.2/shop', { compression: 'lz4' });
console.log(db.protocolVersion); // => 5

import type { Sasl } from 'ringwire';

const sasl: Sasl = ({ authenticator, address }) => ({
  initialResponse: () => Buffer.from(`\0app\0${process.env.TOKEN}`),
  evaluateChallenge: (challenge) => challenge, // optional
  onSuccess: (token) => console.log(address, authenticator, token), // optional
});

const insert = 'INSERT INTO words (word, count) VALUES (?, ?)';
await db.execute(insert, ['cat', 30], { consistency: 'QUORUM' });
await db.batch([
  { cql: insert, params: ['fox', 40] },
  { cql: insert, params: ['owl', 50] },
]);

const { rows } = await db.execute('SELECT count FROM words WHERE word = :word', { word: 'fox' });
console.log(rows); // => [ { count: 40 } ]

for await (const row of db.stream('SELECT * FROM words')) console.log(row.word); // => owl
