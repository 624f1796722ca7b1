import { describe, expect, it, onTestFinished } from 'vitest';
import { WRITE_KINDS } from '../../src/writer/write-kinds.js';
import { prepareChaos, runChaos } from '../support/chaos.js';
import { findViolations, SAVES_AND_DELETES, WORKLOADS } from '../support/chaos/workloads.js';
import { range, simple, useKeyspace } from '../support/database.js';

// In the order of scripts/chaos.js, so that it repeats a seed on the same kind of cluster.
const clusters = [
  await prepareChaos(await useKeyspace('oneNode')),
  await prepareChaos(await useKeyspace('threeNodes', simple(2))),
];
const seeds = (count, skip = 0) =>
  range(count, (i) => Number(process.env.RINGWIRE_TEST_SEED ?? 1) + skip + i);

it('under faults, what is stored is what was reported', async () => {
  const { violations, faults, rows, resumed } = await runChaos(clusters, seeds(12));
  expect(violations).toEqual([]);
  expect(Object.keys(faults).length).toBeGreaterThanOrEqual(15);
  expect(Object.keys(rows)).toEqual(expect.arrayContaining(['unknown', 'rejected', 'not-applied']));
  expect(Object.keys(resumed).length).toBeGreaterThanOrEqual(2);
  // A writer that called every row unknown would break no promise.
  expect(rows.written).toBeGreaterThan(rows.unknown);
});

describe('the audit', () => {
  it('catches a writer that sends counters again', async () => {
    WRITE_KINDS.counter.repeatable = true;
    onTestFinished(() => void (WRITE_KINDS.counter.repeatable = false));
    let violations = [];
    // Not every seed loses the reply to a counter that has retries left.
    for (let skip = 0; violations.length === 0 && skip < 48; skip += 8) {
      ({ violations } = await runChaos(clusters.slice(0, 1), seeds(8, skip)));
    }
    expect(violations).toContainEqual(expect.stringMatching(/counter by save: .* applied [2-9] times/));
  });

  const both = { mark0: true, mark1: true };
  it.each([
    ['insert', { v: 99, mark1: true }, ['written', 'written'], /row 0 is "written", and was applied 0/],
    ['insert', { v: 100, ...both }, ['written', 'written'], /later write did not win/],
    ['insert', { v: 99, ...both }, ['written', 'rejected'], /row 1 is "rejected", and was applied 1/],
    ['overwrite', { items: [2, 3, 2, 3], ...both }, ['written', 'written'], /items is 2,3,2,3, not 2,3/],
    ['append', { items: [2, 3, 0, 1] }, ['written', 'written'], /out of order/],
    ['append', { items: [0, 1, 0, 1] }, ['unknown'], /applied 2 times/],
    ['counter', { n: 257n }, ['written', 'not-sent'], /row 1 is "not-sent", and was applied 1/],
    ['ifNotExists', { mark1: true }, ['not-applied', 'written'], /none before it was/],
  ])('complains of %s that left %o after %j', (name, stored, outcomes, violation) => {
    const writes = outcomes.map((outcome, turn) => ({ index: turn, turn, outcome }));
    expect(findViolations(WORKLOADS[name], stored, writes)).toEqual([expect.stringMatching(violation)]);
  });

  it('complains of a row that outlived its delete, and of one that an earlier delete took', () => {
    const writes = [false, true, false].map((isDelete, turn) => ({
      index: turn,
      turn,
      isDelete,
      outcome: 'written',
    }));
    expect(findViolations(SAVES_AND_DELETES, { mark0: true }, writes)).toEqual([
      'row 0 outlived a later delete',
      'row 2 is "written", and was applied 0 times',
    ]);
  });
});
