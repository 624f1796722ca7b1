import fc from 'fast-check';
import { expect, it } from 'vitest';
import { simple, useKeyspace } from '../support/database.js';

const space = await useKeyspace('threeNodes', simple(2));
const table = await space.create(
  '(p int, c int, v int, l list<int>, s set<int>, m map<int, int>, PRIMARY KEY (p, c))',
);

const small = fc.nat(9);
const items = fc.array(small, { maxLength: 3 });
const entries = fc.array(fc.tuple(small, small), { maxLength: 3 }).map((pairs) => new Map(pairs));
const maybe = (value) => fc.oneof(value, value, value, value, fc.constant(undefined), fc.constant(null));

const without = (old, given) => old.filter((item) => !given.includes(item));
const OPERATIONS = {
  l: {
    overwrite: (_, given) => given,
    append: (old, given) => [...old, ...given],
    prepend: (old, given) => [...given, ...old],
    remove: without,
  },
  s: { overwrite: (_, given) => given, add: (old, given) => [...old, ...given], remove: without },
  m: {
    overwrite: (_, given) => [...given],
    append: (old, given) => [...old, ...given],
    removeKeys: (old, keys) => old.filter(([key]) => !keys.includes(key)),
  },
};

/** One save: an operator for each collection, and its rows. */
const step = fc
  .record(
    Object.fromEntries(
      Object.entries(OPERATIONS).map(([column, ops]) => [
        column,
        fc.constantFrom('overwrite', ...Object.keys(ops)),
      ]),
    ),
  )
  .chain((ops) => {
    const cells = {
      v: maybe(small),
      l: maybe(items),
      s: maybe(items),
      m: maybe(ops.m === 'removeKeys' ? items : entries),
    };
    const rows = fc.array(fc.record({ p: fc.nat(4), c: fc.nat(1), ...cells }), {
      minLength: 40,
      maxLength: 80,
    });
    return fc.record({
      ops: fc.constant(ops),
      rows,
      size: fc.constantFrom('auto', 1, 3, 20),
      open: fc.constantFrom('auto', 1, 2),
    });
  });

function apply(model, ops, { p, c, v, ...collections }) {
  const row = (model[`${p}${c}`] ??= { v: null, l: [], s: [], m: [] });
  if (v !== undefined) row.v = v;
  for (const [column, given] of Object.entries(collections)) {
    if (given !== undefined) row[column] = OPERATIONS[column][ops[column]](row[column], given ?? []);
  }
}

const isBlank = ({ v, l, s, m }) => v === null && !l && !s && !m;

function asStored({ v, l, s, m }) {
  return {
    v,
    l: l.length ? l : null,
    s: s.length ? [...new Set(s)].sort() : null,
    m: m.length ? Object.fromEntries(m) : null,
  };
}

it.each(['auto', 'partition', 'replica_set', 'none'])(
  'grouping by %s leaves what applying the rows one by one would',
  async (grouping) => {
    await space.db.execute(`DELETE FROM ${table.name} WHERE p IN (0, 1, 2, 3, 4)`, [], {
      consistency: 'ALL',
    });
    const model = {};
    for (const { ops, rows, size, open } of fc.sample(step, 20)) {
      const columns = ['p', 'c', 'v', ...Object.entries(ops).map(([column, op]) => ({ column, op }))];
      await table.save(rows, { columns, consistency: 'ALL', batch: { grouping, rows: size, open } });
      for (const row of rows) apply(model, ops, row);

      const actual = (await space.stored(table)).map(({ p, c, ...cells }) => [`${p}${c}`, cells]);
      const expected = Object.entries(model).map(([key, row]) => [key, asStored(row)]);
      const filled = (pairs) => Object.fromEntries(pairs.filter(([, row]) => !isBlank(row)));
      expect(filled(actual), JSON.stringify(ops)).toEqual(filled(expected));
    }
  },
  240_000,
);
