import { afterEach, expect, it, vi } from 'vitest';
import { range } from '../support/database.js';

/** A clock of its own, on which time passes only by `pass`. */
async function frozenClock() {
  vi.resetModules();
  vi.useFakeTimers({ toFake: ['Date', 'performance'] });
  const clock = await import('../../src/cluster/clock.js');
  const pass = (ms) => {
    vi.advanceTimersByTime(ms);
    clock.advanceClock();
  };
  pass(1);
  return { ...clock, pass, leadOf: (stamp) => stamp / 1000 - Date.now() };
}

afterEach(() => vi.useRealTimers());

it('stays with the clock when ten million rows a second go to many partitions', async () => {
  const { nextTimestampIn, isClockOverrun, pass, leadOf } = await frozenClock();
  for (let ms = 0; ms < 20; ms++) {
    const stamps = range(10_000, (low) => nextTimestampIn({ high: 0, low }));
    expect(leadOf(Math.max(...stamps))).toBeLessThan(1.1);
    expect(isClockOverrun()).toBe(false);
    pass(1);
  }
});

it('asks rows of one partition to wait once they are two milliseconds ahead, until the clock has caught up', async () => {
  const { nextTimestampIn, isClockOverrun, pass } = await frozenClock();
  const stamps = [];
  while (!isClockOverrun()) stamps.push(nextTimestampIn({ high: 0, low: 7 }));
  expect(stamps).toEqual(range(2002, (i) => stamps[0] + i));
  pass(1);
  expect(isClockOverrun()).toBe(false);
});

it('puts a statement after all earlier rows, and before all later ones', async () => {
  const { nextTimestamp, nextTimestampIn } = await frozenClock();
  const earlier = range(50, () => nextTimestampIn({ high: 0, low: 1 }));
  const statement = nextTimestamp();
  expect(statement).toBeGreaterThan(Math.max(...earlier));
  expect(nextTimestampIn({ high: 0, low: 2 })).toBeGreaterThan(statement);
});
