import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { bytesOf } from '../../src/writer/buffer/chunk.js';
import { ChunkStore } from '../../src/writer/buffer/chunk-store.js';
import { GroupTable } from '../../src/writer/buffer/group-table.js';
import { Group } from '../../src/writer/buffer/lane.js';
import { Recurrence } from '../../src/writer/buffer/recurrence.js';
import { Draft, ENTRY_HEADER, entryEnd } from '../../src/writer/encoding/draft.js';

function draftOf({ cells, note, holdsList }) {
  const draft = new Draft();
  for (const bytes of cells) {
    const entry = draft.out.reserve(ENTRY_HEADER);
    draft.out.raw(bytes);
    draft.closeEntry(entry, 0);
  }
  draft.out.raw(note);
  return Object.assign(draft, { holdsList });
}

function contentOf(row) {
  const bytes = bytesOf(row);
  const cells = [];
  let at = 0;
  for (; cells.length < row.entries; at = entryEnd(bytes, at)) {
    cells.push(bytes.toString('hex', at + ENTRY_HEADER, entryEnd(bytes, at)));
  }
  return { index: row.index, holdsList: row.holdsList, cells, note: bytes.toString('hex', at) };
}

it('keeps rows intact through chunks that grow, merge and leave in any order', () => {
  const length = fc.oneof({ weight: 200, arbitrary: fc.nat(400) }, { weight: 1, arbitrary: fc.nat(250_000) });
  const step = fc.record({
    lengths: fc.array(length, { minLength: 1, maxLength: 3 }),
    noteLength: fc.nat(40),
    holdsList: fc.boolean(),
    pick: fc.nat(),
    action: fc.constantFrom('open', 'open', 'append', 'append', 'append', 'append', 'merge', 'release'),
  });
  const check = (steps, firstIndex) => {
    const store = new ChunkStore(1 << 20);
    const live = [];
    const release = ([{ chunk, rows }]) => {
      expect(chunk.split().map(contentOf)).toEqual(rows);
      for (const row of chunk.split()) store.release(row);
    };
    steps.forEach(({ lengths, noteLength, holdsList, pick, action }, i) => {
      const index = firstIndex + i;
      const cells = lengths.map((each, entry) => Buffer.alloc(each, `${i}.${entry}`));
      const note = Buffer.alloc(noteLength, `note ${i}`);
      const draft = draftOf({ cells, note, holdsList });
      if (action === 'release' && live.length > 0) release(live.splice(pick % live.length, 1));
      if (action === 'open' || live.length === 0) live.push({ chunk: store.open(index), rows: [] });
      const { chunk, rows } = action === 'open' ? live.at(-1) : live[pick % live.length];
      if (action === 'merge') store.merge(chunk, store.add(draft, index));
      else store.append(chunk, draft, index);
      const hex = (bytes) => bytes.toString('hex');
      rows.push({ index, holdsList, cells: cells.map(hex), note: hex(note) });
      expect(store.firstIndex).toBe(live[0].rows[0].index);
    });
    while (live.length > 0) release(live.splice(0, 1));
    expect([store.isEmpty, store.hasRoom]).toEqual([true, true]);
  };
  const firstIndex = fc.constantFrom(0, 2 ** 31 - 50, 2 ** 32 - 50, 2 ** 45);
  fc.assert(fc.property(fc.array(step, { minLength: 200, maxLength: 400 }), firstIndex, check), {
    numRuns: 20,
  });
});

it('fills most of its capacity with rows, when many chunks grow side by side', () => {
  const store = new ChunkStore(8 << 20);
  const draft = draftOf({ cells: [Buffer.alloc(300 - ENTRY_HEADER)], note: Buffer.alloc(0) });
  const chunks = Array.from({ length: 500 }, (_, index) => store.open(index));
  let rows = 0;
  while (!store.isFull) store.append(chunks[rows % chunks.length], draft, rows++);
  expect((rows * 300) / (8 << 20)).toSatisfy((share) => share > 0.65 && share <= 1);
});

it('tells apart partitions whose tokens have the same low half', () => {
  const table = new GroupTable();
  const groups = [1, 2, 3].map((high) => table.add(new Group(undefined, high, 7)));
  const found = () => groups.map((group) => table.find(group) === group);
  expect(found()).toEqual([true, true, true]);
  table.remove(groups[1]);
  expect(found()).toEqual([true, false, true]);
  table.remove(groups[2]);
  expect(found()).toEqual([true, false, false]);
});

describe('the share of rows that are taken to be alone in their partitions', () => {
  const tokenOf = (key) => ({ high: Math.imul(key, 0x9e3779b1) >> 7, low: Math.imul(key, 0x85ebca6b) >> 3 });

  it.each([
    ['each has its own', (i) => i, 0.98, 1],
    ['they come in runs of two', (i) => i >> 1, 0, 0.02],
    ['5,000 partitions take turns', (i) => i % 5000, 0, 0.07],
    ['one row in fifty goes to the same', (i) => (i % 50 === 0 ? -1 : i), 0.95, 0.98],
  ])('if %s', (_, keyOf, least, most) => {
    const recurrence = new Recurrence();
    let alone = 0;
    for (let i = 0; i < 100_000; i++) alone += Number(recurrence.isLikelyAlone(tokenOf(keyOf(i))));
    expect(alone / 100_000).toSatisfy((share) => share >= least && share <= most);
  });
});
