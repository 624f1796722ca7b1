// The smallest ring that can change during a save and a scan. topology.long.js has a larger one. The tests run in order.
import { expect, it, onTestFinished } from 'vitest';
import { eventually, LONG, requestsTo, useChangingRing } from '../support/changing-ring.js';

const ring = await useChangingRing({
  racks: ['dc1/r1', 'dc2/r1', 'dc1/r1'],
  running: 2,
  replicas: 1,
  rows: 5000,
});
const [seed, remote, newcomer] = ring.nodes;

it('waits out UNAVAILABLE while a joining node stalls, and has every row once', LONG, async () => {
  const { client, refusals } = await ring.clientOf(seed);
  async function stall() {
    await ring.expectBootstrapping();
    await newcomer.pause();
    onTestFinished(() => newcomer.resume());
    // The server adds the pending replica to the quorum, which is then more than the one replica that dc1 has.
    await eventually(() =>
      expect(refusals).toContainEqual(expect.objectContaining({ required: 2, alive: 1 })),
    );
    await newcomer.resume();
  }
  await ring.expectEachRowOnceDuring(client, async () => {
    await Promise.all([newcomer.bootstrap(), stall()]);
    await ring.expectLocalNodes(client, [seed, newcomer]);
  });
  expect(requestsTo(client, newcomer)).toBeGreaterThan(10);
});

it('has every row once when the remote data centre dies with the control connection', LONG, async () => {
  const { client } = await ring.clientOf(remote);
  await ring.expectLocalNodes(client, [seed, newcomer]);
  await ring.expectEachRowOnceDuring(client, () => remote.stop());
  expect(requestsTo(client, remote)).toBe(0);
});
