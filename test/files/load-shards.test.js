import { readdirSync, readFileSync, renameSync } from 'node:fs';
import path from 'node:path';
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { load } from 'ringwire/files';
import { describe, expect, it } from 'vitest';
import { listInputs } from '../../src/files/load/input-list.js';
import { takeShare } from '../../src/files/load/share.js';
import { planShare } from '../../src/files/load/share-plan.js';
import { errorOf, range, toArray, useKeyspace } from '../support/database.js';
import { scratchFolder } from '../support/files.js';

const space = await useKeyspace();
const table = await space.create('(id int PRIMARY KEY, word text, price decimal, words list<text>)');
const counters = await space.create('(id int PRIMARY KEY, n counter)');

const shards = (count) => range(count, (index) => ({ index, count }));
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
const lines = (rows) => rows.map((row) => `${JSON.stringify(row)}\n`).join('');
const shareOf = async (given, shard) => takeShare(await listInputs(given, { shard }), { shard });

describe('dividing', () => {
  it('gives each byte to one share, and fills the shares evenly', () => {
    const file = fc.record({ size: fc.oneof(fc.nat(9), fc.nat(2 ** 30)), isCut: fc.boolean() });
    const check = (given, count) => {
      const files = given.map((each) => ({ ...each })).sort((a, b) => b.size - a.size);
      const plans = shards(count).map((shard) => planShare(files, shard));
      for (const each of files) {
        const parts = plans.flatMap((plan) => plan.get(each) ?? []);
        expect([0, ...parts.map(({ end }) => end)]).toEqual([...parts.map(({ start }) => start), each.size]);
        if (!each.isCut) expect(parts).toHaveLength(1);
      }
      const loads = plans.map((plan) => sum([...plan.values()].map(({ start, end }) => end - start)));
      const largestWhole = files.find(({ isCut }) => !isCut)?.size ?? 0;
      expect(Math.max(...loads)).toBeLessThanOrEqual(Math.ceil(sum(loads) / count) + largestWhole);
    };
    fc.assert(fc.property(fc.array(file), fc.integer({ min: 1, max: 12 }), check), { numRuns: 300 });
  });

  it('keeps its plan fixed, as separate processes rely on it', () => {
    const files = [
      [100, true],
      [60, false],
      [30, true],
      [20, false],
      [10, false],
    ].map(([size, isCut]) => ({ size, isCut }));
    const plans = shards(3).map((shard) =>
      [...planShare(files, shard)].map(([{ size }, { start, end }]) => `${size}:${start}-${end}`),
    );
    expect(plans).toEqual([
      ['60:0-60', '100:0-14'],
      ['20:0-20', '100:14-68'],
      ['10:0-10', '100:68-100', '30:0-30'],
    ]);
  });

  it('puts every line in exactly one share, under its own number', async () => {
    const file = scratchFolder();
    const line = fc.tuple(
      fc.constantFrom('', ' ', '{}', '{"a":"é😀"}', 'PK\x03\x04'),
      fc.constantFrom('\n', '\r\n', '\r'),
    );
    const check = async (mark, rest, last, count) => {
      const text = `{"first":1}${rest.map(([row, end]) => end + row).join('')}${last}`;
      const input = file('in.jsonl', mark + text);
      let seen = '';
      for (const shard of shards(count)) {
        for (const part of (await shareOf(input, shard)).inputs) {
          expect(part.range).toBeDefined();
          const own = Buffer.concat(await toArray(part.chunks())).toString();
          expect(`${seen.at(-1) ?? '\n'}${own[0]}`).toMatch(/^\n|^\r[^\n]/);
          expect(await part.lineInFile(1)).toBe(seen.split(/\r\n?|\n/).length);
          seen += own;
        }
      }
      expect(seen).toBe(text);
    };
    const [mark, last] = [fc.constantFrom('', '\uFEFF'), fc.constantFrom('', '\n', '\r\n', '\r')];
    const count = fc.oneof(fc.integer({ min: 2, max: 5 }), fc.integer({ min: 2, max: 40 }));
    await fc.assert(fc.asyncProperty(mark, fc.array(line, { minLength: 1 }), last, count, check), {
      numRuns: 80,
    });
  });

  it('finds line ends that straddle its reads', async () => {
    const row = (length) => `{"a":"${'x'.repeat(length - 8)}"}\r\n`;
    // The first CR is the last byte of a read, and the middle of the file is several reads from a line end.
    const input = scratchFolder()('in.jsonl', row(2 ** 17 - 1) + row(900_000) + row(9));
    const [part] = (await shareOf(input, { index: 1, count: 2 })).inputs;
    expect(part.size).toBe(11);
    expect(await part.lineInFile(1)).toBe(3);
  });

  it('gives a share the same files, whatever their order and wherever they are mounted', async () => {
    const file = scratchFolder();
    const names = ['a/0.csv', 'b/0.csv', 'a/1.csv', 'b/1.csv', 'c.csv'];
    for (const name of names) file(`x/${name}`, 'id\n1\n');
    async function divide(root, given) {
      const shares = await Promise.all(shards(3).map((shard) => shareOf(given, shard)));
      return shares.map(({ inputs, listing }) => [
        listing,
        inputs.map(({ name }) => path.relative(root, name)).sort(),
      ]);
    }
    const before = await divide(file('x'), file('x'));
    expect(before.flatMap(([, own]) => own).sort()).toEqual(names.toSorted());
    renameSync(file('x'), file('mounted'));
    expect(
      await divide(
        file('mounted'),
        names.toReversed().map((name) => file(`mounted/${name}`)),
      ),
    ).toEqual(before);
    file('mounted/late.csv', 'id\n1\n');
    expect((await divide(file('mounted'), file('mounted')))[0][0]).not.toBe(before[0][0]);
  });
});

describe('loading a share', () => {
  async function loadAll(input, count, options) {
    const reports = [];
    for (const shard of shards(count)) reports.push(await load(table, input, { ...options, shard }));
    return reports;
  }
  const rows = range(40, (id) => ({ id, word: `é${id}` }));
  const csv = `id,word\n${rows.map(({ id, word }) => `${id},${word}\n`).join('')}`;

  it('stores every row once, also if a share is run again', async () => {
    const file = scratchFolder();
    const all = range(300, (id) => ({ id, words: [`é${id}`] }));
    file('in/big.jsonl', lines(all.slice(20)));
    file('in/small.jsonl.gz', gzipSync(lines(all.slice(0, 20))));
    const written = (await loadAll(file('in'), 4)).map((report) => report.written);
    expect(sum(written)).toBe(300);
    expect(Math.min(...written)).toBeGreaterThan(60);
    await load(table, file('in'), { shard: { index: 1, count: 4 } });
    expect(await space.stored(table, 'id, words')).toEqual(all);
  });

  it.each([
    ['in.csv', csv],
    ['in.jsonl.gz', gzipSync(lines(rows))],
    ['array.json', `[\n${rows.map((row) => JSON.stringify(row)).join(',\n')}\n]\n`],
    ['pretty.json', rows.map((row) => JSON.stringify(row, null, 1)).join('\n')],
    ['marked.jsonl', Buffer.from(`\uFEFF${lines(rows)}`, 'utf16le')],
    ['unmarked.jsonl', Buffer.from(lines(rows).replaceAll('é', 'e'), 'utf16le')],
    ['western.jsonl', Buffer.from(lines(rows), 'latin1')],
  ])('gives %s whole to one share, and says so', async (name, content) => {
    const notes = [];
    const reports = await loadAll(scratchFolder()(name, content), 3, {
      dryRun: true,
      onNote: (note) => notes.push(note),
    });
    expect(reports.map(({ written }) => written)).toEqual([40, 0, 0]);
    expect(notes.filter((note) => note.includes(`${name} goes whole to one share`))).toHaveLength(3);
    expect(notes).toContain('Share 2/3 has nothing to load: the others have it all.');
  });

  it('takes a stream only as the one share there is', async () => {
    const stream = () => Readable.from([csv]);
    await expect(load(table, stream(), { shard: { index: 0, count: 2 } })).rejects.toThrow(
      'stdin cannot be divided',
    );
    expect((await load(table, stream(), { shard: { index: 0, count: 1 } })).written).toBe(40);
  });

  it("names a bad row by the file's line, and keeps each share's rejects apart", async () => {
    const file = scratchFolder();
    const input = file('in.jsonl', lines(rows.with(2, { id: 'two' }).with(36, { id: 'many' })));
    const told = [];
    await loadAll(input, 2, {
      rejects: file('bad.jsonl'),
      onReject: ({ file, line }) => told.push([file, line]),
    });
    expect(told).toEqual([
      [input, 3],
      [input, 37],
    ]);
    const kept = readdirSync(file()).filter((name) => name.startsWith('bad'));
    expect(kept.sort().map((name) => [name, readFileSync(file(name), 'utf8')])).toEqual([
      ['bad.0-of-2.jsonl', '{"id":"two"}\n'],
      ['bad.1-of-2.jsonl', '{"id":"many"}\n'],
    ]);
  });

  describe('with conventions', () => {
    const priced = (first, last) =>
      scratchFolder()('in.jsonl', lines(range(3000, (id) => ({ id, price: { 0: first, 2999: last }[id] }))));
    const shard = { index: 1, count: 2 };

    it('reads by the top of the file, which another share has', async () => {
      await load(table, priced('2,5', '1.234'), { shard });
      expect((await table.scan({ where: { id: 2999 } }).toArray()).map(({ price }) => String(price))).toEqual(
        ['1234'],
      );
    });

    it('stops where its rows speak against what another share takes for granted', async () => {
      const error = await errorOf(load(table, priced(undefined, '2,5'), { shard, dryRun: true }));
      expect(error.code).toBe('AMBIGUOUS_DATA');
      expect(error.cause.line).toBe(3000);
      expect(error.message).toMatch(
        /in.jsonl, line 3000: Column "price": '2,5' suggests decimal commas, but other shares/,
      );
    });
  });

  it('refuses what a second run would double, unless told to go ahead', async () => {
    const file = scratchFolder();
    const shard = { index: 0, count: 2 };
    const [counts, lists] = [file('n.csv', 'id,n\n1,5\n'), file('l.csv', 'id,words\n1,[]\n')];
    await expect(load(counters, counts, { shard })).rejects.toThrow(/counters twice.*option "resend"/);
    for (const options of [
      { op: { words: 'append' } },
      { op: { words: 'prepend' } },
      { timestamp: new Date() },
    ]) {
      await expect(load(table, lists, { shard, ...options })).rejects.toThrow('double the elements');
    }
    expect((await load(table, lists, { shard, ifNotExists: true })).taken).toBe(1);
    await load(counters, counts, { shard, resend: true });
    expect(await space.stored(counters)).toEqual([{ id: 1, n: 5 }]);
  });

  it('creates no table, and writes nothing among its inputs', async () => {
    const file = scratchFolder();
    file('in/a.csv', csv);
    const shard = { index: 1, count: 2 };
    await expect(load(space.db.table('absent'), file('in'), { shard, create: {} })).rejects.toThrow(
      'Create it first',
    );
    for (const option of ['rejects', 'checkpoint']) {
      await expect(load(table, file('in'), { shard, [option]: file('in/x.json') })).rejects.toThrow(
        'take for data',
      );
    }
  });

  it('goes on from a checkpoint of its own, and from no other', async () => {
    const file = scratchFolder();
    const input = file('in.jsonl', lines(rows.with(30, { id: 'x' })));
    const options = {
      checkpoint: file('checkpoint'),
      rejects: file('bad.jsonl'),
      shard: { index: 1, count: 2 },
    };
    const { report } = await errorOf(load(table, input, { ...options, maxErrors: 0 }));
    for (const shard of [{ index: 0, count: 2 }, undefined]) {
      await expect(load(table, input, { ...options, shard })).rejects.toThrow('it is for another share');
    }
    const { taken, earlier } = await load(table, input, options);
    const { taken: all } = await load(table, input, { shard: options.shard, dryRun: true });
    expect(earlier).toEqual({ rows: report.taken, failed: 1 });
    expect(taken).toEqual(all - report.taken);
  });
});
