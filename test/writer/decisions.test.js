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
  /** The limit after many rounds against a node that serves `perMs` requests a millisecond. */
  function settle({ roundTrip, perMs }, slots = new Slots()) {
    for (let round = 0, now = 0; round < 200; round++) {
      while (slots.hasRoom) slots.sent();
      const sentAt = now;
      now += Math.max(roundTrip, slots.inFlight / perMs);
      while (slots.inFlight > 0) slots.answered(sentAt, now);
    }
    return slots.limit;
  }

  it.each([
    [{ roundTrip: 1, perMs: 1 }, 10, 60],
    [{ roundTrip: 1, perMs: 10 }, 100, 400],
    [{ roundTrip: 100, perMs: 3 }, 300, 1024],
    [{ roundTrip: 1, perMs: 0.01 }, 4, 16],
  ])('fill a node that is %o, without a long queue', (node, least, most) => {
    expect(settle(node)).toSatisfy((limit) => limit >= least && limit <= most);
  });

  it('halve once for a burst of timeouts', () => {
    const slots = new Slots();
    const limit = settle({ roundTrip: 1, perMs: 10 }, slots);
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
