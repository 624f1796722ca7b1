import { describe, expect, it } from 'vitest';
import { RateLimiter } from '../../src/cluster/index.js';
import { Slots } from '../../src/writer/sending/slots.js';
import { judge } from '../../src/writer/sending/verdict.js';

it.each([
  ['row', { rows: 2 }, 'halve'],
  ['row', {}, 'reject'],
  ['size', { rows: 2 }, 'halve'],
  ['size', {}, 'reject'],
  ['statement', { rows: 2 }, 'halt'],
  ['call', {}, 'halt'],
  ['load', { rows: 2 }, 'retry'],
  ['node', {}, 'retry'],
  ['cluster', {}, 'retry'],
  ['cluster', { canNeverSucceed: true }, 'halt'],
])('answers a fault of the %s, with %o, by a %s', (fault, facts, verdict) => {
  expect(judge({ diagnosis: { fault }, rows: 1, canNeverSucceed: false, ...facts })).toBe(verdict);
});

describe('slots', () => {
  /** The median limit, once it has settled, against a node that takes `latencyOf(requests)` for that many at once. */
  function settle(latencyOf, slots = new Slots()) {
    const limits = [];
    for (let round = 0, now = 0; round < 2000; round++) {
      while (slots.hasRoom) slots.sent();
      const sentAt = now;
      now += latencyOf(slots.inFlight);
      while (slots.inFlight > 0) slots.answered(sentAt, now, 1000);
      if (round >= 1000) limits.push(slots.limit);
    }
    return limits.sort((a, b) => a - b)[500];
  }

  const node = (roundTrip, perMs) => (requests) => Math.max(roundTrip, requests / perMs);

  it.each([
    [1, 1, 4, 20],
    [1, 10, 10, 100],
    [100, 3, 300, 1024],
    [1, 0.01, 4, 16],
  ])('fill a node that is %d ms away and serves %d a millisecond, without a long queue', (...figures) => {
    const [roundTrip, perMs, least, most] = figures;
    expect(settle(node(roundTrip, perMs))).toSatisfy((limit) => limit >= least && limit <= most);
  });

  it('accept a higher latency for as long as throughput rises with it', () => {
    // Latency is 5 ms above twice its floor at about 100 requests, and throughput stops rising at 400.
    const latencyOf = (requests) => Math.max(5 * Math.min(requests, 400) ** 0.3, requests / 13.25);
    expect(settle(latencyOf)).toSatisfy((limit) => limit >= 280 && limit <= 560);
  });

  it('halve once for a burst of timeouts', () => {
    const slots = new Slots();
    settle(node(1, 10), slots);
    const { limit } = slots;
    for (let i = 0; i < 20; i++) slots.sent();
    for (let i = 0; i < 20; i++) slots.failed(1e6, 1e6 + 2000 + i, true);
    expect(slots.limit).toBe(limit >> 1);
  });
});

it('paces 50 rows of 100 KiB at 1 MiB/s over about 5 s', () => {
  const limiter = new RateLimiter({ megabytesPerSecond: 1 });
  const start = performance.now();
  let now = start;
  for (let i = 0; i < 50; i++) limiter.charge(1, 100 << 10, (now += limiter.delay(now) + 1));
  expect((now - start) / 1000).toBeCloseTo(4.8, 1);
});
