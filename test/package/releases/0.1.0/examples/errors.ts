import { connect, ServerError } from 'ringwire';

const db = await connect('cassandra://127.0.0.1/shop');
await db.execute('CREATE TABLE words (word text PRIMARY KEY)');
try {
  await db.execute('CREATE TABLE words (word text PRIMARY KEY)');
} catch (error) {
  if (error instanceof ServerError) console.log(error.code, error.details.table); // => ALREADY_EXISTS words
}
