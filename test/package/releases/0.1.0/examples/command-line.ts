import { connect } from 'ringwire';

const db = await connect('cassandra://127.0.0.1');
const { nodes } = await db.ring(); // address, hostId, dataCenter, rack, state, reason, tokens, share
console.log(Math.round(nodes.reduce((sum, { share = 0 }) => sum + share, 0))); // => 1
await db.close();
