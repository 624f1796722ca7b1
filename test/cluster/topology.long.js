// npm run test:topology: a ring with two replicas in the local data centre changes during a save and a scan.
// The tests run in order.
import { expect, it } from 'vitest';
import { LONG, requestsTo, useChangingRing } from '../support/changing-ring.js';

const ring = await useChangingRing({
  racks: ['dc1/r1', 'dc1/r1', 'dc2/r1', 'dc1/r1', 'dc1/r1'],
  running: 3,
  replicas: 2,
  rows: 50_000,
});
const [seed, doomed, remote, newcomer, replacement] = ring.nodes;

it('has every row once when a node joins, and then uses that node', LONG, async () => {
  const { client } = await ring.clientOf(seed);
  await ring.expectEachRowOnceDuring(client, async () => {
    await newcomer.bootstrap();
    await ring.expectLocalNodes(client, [seed, doomed, newcomer]);
  });
  expect(requestsTo(client, newcomer)).toBeGreaterThan(10);
});

it('has every row once when the node with the control connection is replaced', LONG, async () => {
  const { client, refusals } = await ring.clientOf(doomed);
  await ring.expectLocalNodes(client, [seed, doomed, newcomer]);
  await ring.expectEachRowOnceDuring(client, async () => {
    await doomed.stop();
    await replacement.bootstrap({ replacing: doomed });
    await ring.expectLocalNodes(client, [seed, newcomer, replacement]);
  });
  // The server adds the pending replica to the quorum, which is then more than the two replicas that dc1 has.
  expect(refusals).toContainEqual(expect.objectContaining({ required: 3 }));
  expect(requestsTo(client, replacement)).toBeGreaterThan(10);
  const splits = await client.table(ring.table.name).splits();
  expect(splits.flatMap(({ replicas }) => replicas)).not.toContain(doomed.address);
});

it('has every row once when a node is replaced at its own address', LONG, async () => {
  const { client } = await ring.clientOf(newcomer);
  await ring.expectLocalNodes(client, [seed, newcomer, replacement]);
  let requestsBefore;
  await ring.expectEachRowOnceDuring(client, async () => {
    await newcomer.stop();
    await newcomer.bootstrap({ replacing: newcomer });
    await ring.expectLocalNodes(client, [seed, newcomer, replacement]);
    requestsBefore = requestsTo(client, newcomer);
  });
  expect(requestsTo(client, newcomer)).toBeGreaterThan(requestsBefore + 10);
});

it('has every row once when the remote data centre dies with the control connection', LONG, async () => {
  const { client } = await ring.clientOf(remote);
  await ring.expectLocalNodes(client, [seed, newcomer, replacement]);
  await ring.expectEachRowOnceDuring(client, ring.stopRemote);
  expect(requestsTo(client, remote)).toBe(0);
});
