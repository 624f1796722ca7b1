import { connect } from 'ringwire';

const db = await connect('cassandra://127.0.0.1/shop', {
  write: { consistency: 'LOCAL_QUORUM', ttl: { days: 30 } },
  read: { consistency: 'LOCAL_QUORUM' },
});
const events = db.table('events', { write: { rate: { megabytesPerSecond: 0.5 } } });

const report = await events.save([{ id: 1 }, { id: 2 }], {
  ttl: null, // cancels the client's
  conf: { 'spark.cassandra.output.batch.size.rows': 1 },
});
console.log(report.requests); // => 2
