import { expect, it } from 'vitest';
import { range, useKeyspace } from '../support/database.js';
import { runTable } from '../support/tables.js';

const space = await useKeyspace();
const first = Number(process.env.RINGWIRE_TEST_SEED ?? 1);

it.each(range(8, (i) => first + i))(
  'random table %i equals its model through every write and read',
  async (seed) => {
    const counts = {};
    expect(await runTable(space, seed, { counts, reads: 12 })).toEqual([]);
    expect(counts).toMatchObject({ scan: 18, count: 9, join: 9, copy: 1, migrate: 1 });
  },
);
