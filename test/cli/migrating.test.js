import { readFileSync } from 'node:fs';
import { expect, it, vi } from 'vitest';
import { range, useKeyspace } from '../support/database.js';
import { useWorkplace } from './workplace.js';

const space = await useKeyspace();
const old = await useKeyspace();
const ring = await useKeyspace('threeNodes');
const { ringwire, start, read, write } = useWorkplace(space);

const DEFINITION = '(p int, c int, words list<text>, PRIMARY KEY (p, c))';
const ROWS = 3000;
const source = await space.create(DEFINITION);
await source.save(range(ROWS, (c) => ({ p: c % 100, c, words: ['a', `${c}`] })));
const slowly = ['--read-rows-per-second', '1000', '--read-page-size', '20'];

async function idOf({ name }, { db, keyspace } = space) {
  const cql = 'SELECT id FROM system_schema.tables WHERE keyspace_name = ? AND table_name = ?';
  return (await db.execute(cql, [keyspace, name])).rows[0].id;
}

/** Runs a command until its checkpoint has moved, and kills it. */
async function killedMidway(args, file) {
  const { child, ended } = start([...args, ...slowly]);
  const isUnderWay = ({ left: { ranges } }) => ranges.length > 1 || ranges[0].start !== String(-(2n ** 63n));
  await vi.waitUntil(
    () => {
      try {
        return isUnderWay(JSON.parse(read(file)));
      } catch {
        return false;
      }
    },
    { timeout: 30_000 },
  );
  child.kill('SIGKILL');
  expect((await ended).code).toBe('SIGKILL');
}

it('copies and compares from a checkpoint after kill -9, and refuses it for another job', async () => {
  const target = await space.create(DEFINITION);
  const copy = ['copy', source.name, target.name, '--preserve', 'ttl,timestamp', '--checkpoint', 'copy.json'];
  await killedMidway(copy, 'copy.json');
  const { written } = JSON.parse((await ringwire([...copy, '--json'])).stdout);
  expect(written).toSatisfy((rows) => rows > 0 && rows < ROWS);
  expect(await space.stored(target)).toEqual(await space.stored(source));
  expect((await ringwire(copy)).stderr).toContain('Copied 0 rows');
  expect(await ringwire([...copy, '--where', 'p = 1'])).toMatchObject({
    code: 3,
    stderr: expect.stringContaining('is not the same'),
  });

  await target.save(range(100, (p) => ({ p, c: -1 })));
  const compare = ['compare', source.name, target.name, '--checkpoint', 'compare.json'];
  await killedMidway(compare, 'compare.json');
  const { code, stdout, stderr } = await ringwire(compare);
  expect([code, stderr]).toEqual([1, expect.stringMatching(/Compared 3,100 rows .*: 100 extra\.\n$/)]);
  expect(stdout.trim().split('\n').length).toBeLessThan(100);
});

it('goes on with a copy whose source has another ring by then', async () => {
  const [twin, target] = [await ring.create(DEFINITION), await space.create(DEFINITION)];
  await source.copyTo(twin);
  await killedMidway(['copy', source.name, target.name, '--checkpoint', 'moved.json'], 'moved.json');
  const state = JSON.parse(read('moved.json'));
  const name = `${ring.keyspace}.${twin.name}`;
  write(
    'moved.json',
    JSON.stringify({ ...state, job: { ...state.job, source: name, sourceId: await idOf(twin, ring) } }),
  );
  const { stdout } = await ringwire([
    'copy',
    name,
    `${space.keyspace}.${target.name}`,
    '--url',
    ring.url,
    '--to',
    space.url,
    '--checkpoint',
    'moved.json',
    '--json',
  ]);
  expect(JSON.parse(stdout).written).toSatisfy((rows) => rows > 0 && rows < ROWS);
  expect(await space.stored(target)).toEqual(await space.stored(source));
});

it.each(['copy', 'compare'])('goes on from a checkpoint of %s in format version 1', async (verb) => {
  const target = await space.create(DEFINITION);
  const marks = {
    SOURCE: `${space.keyspace}.${source.name}`,
    TARGET: `${space.keyspace}.${target.name}`,
    SOURCE_ID: await idOf(source),
    TARGET_ID: await idOf(target),
  };
  const fixture = readFileSync(
    new URL(`../copy/fixtures/${verb}-v1.checkpoint.json`, import.meta.url),
    'utf8',
  );
  write(
    `${verb}-v1.json`,
    fixture.replace(/\$(\w+)/g, (_, name) => marks[name]),
  );
  const { stdout, stderr } = await ringwire([
    verb,
    source.name,
    target.name,
    '--checkpoint',
    `${verb}-v1.json`,
    '--json',
  ]);
  // Each has the upper half of the ring left, and the comparison has counted 7 rows.
  const left = await source.count({ shard: { index: 1, count: 2 } });
  expect(JSON.parse(verb === 'copy' ? stdout : stderr)).toMatchObject(
    verb === 'copy' ? { written: left } : { equal: 7, missing: left },
  );
});

it('keeps the rows that a copy rejects, in a form that load takes', async () => {
  const [from, to] = [
    await space.create('(k int PRIMARY KEY, a text, b blob)'),
    await space.create('(k int PRIMARY KEY, n int, b blob)'),
  ];
  await from.save([
    { k: 1, a: '1' },
    { k: 2, a: 'two', b: '0xff' },
  ]);
  const copy = ['copy', from.name, to.name, '--map', 'a=n', '--rejects', 'bad.jsonl'];
  expect(await ringwire([...copy, '--dry-run'])).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(
      /Dry run: would copy 1 row .*; 1 rejected\.\nThe failed rows are in bad.jsonl/,
    ),
  });
  expect(await space.stored(to)).toEqual([]);
  expect(read('bad.jsonl')).toBe('{"k":2,"n":"two","b":"0xff"}\n');
  write('bad.jsonl', read('bad.jsonl').replace('"two"', '2'));
  await ringwire(['load', to.name, 'bad.jsonl']);
  expect(await space.stored(to)).toEqual([{ k: 2, n: 2, b: '0xff' }]);
});

it('prints differences as JSON Lines, or for a terminal, and exits with 1 while one is left', async () => {
  const [from, to] = [
    await space.create('(k int PRIMARY KEY, v text)'),
    await space.create('(k int PRIMARY KEY, v text)'),
  ];
  await from.save([{ k: 1, v: 'new' }], { timestamp: 20n });
  await ringwire(['copy', from.name, to.name, '--conf', 'spark.cassandra.output.timestamp=10']);
  await from.save([{ k: 1, v: 'newer' }], { timestamp: 30n });
  const compare = ['compare', from.name, to.name];
  const times = { sourceWritetime: 30, sourceTtl: 0, targetWritetime: 10, targetTtl: 0 };
  const piped = await ringwire([...compare, '--times']);
  expect([piped.code, JSON.parse(piped.stdout)]).toEqual([
    1,
    {
      kind: 'different',
      key: { k: 1 },
      columns: [{ column: 'v', source: 'newer', target: 'new', ...times }],
    },
  ]);
  const shown = await ringwire([...compare, '--repair'], { terminal: true });
  expect([shown.code, shown.stdout.replaceAll('\r', '')]).toEqual([
    0,
    expect.stringContaining('different  k = 1  (repaired)\n  v | source | newer\n    | target | new\n'),
  ]);
  expect(await ringwire(compare)).toMatchObject({
    code: 0,
    stdout: '',
    stderr: expect.stringContaining('no difference'),
  });
});

it('moves a keyspace into one that it creates, with a line for each table, and compares them', async () => {
  const moved = `${old.keyspace}_moved`;
  await old.db.execute('CREATE TYPE place (city text)');
  await old.db.execute(
    'CREATE TABLE "Shops" (id int PRIMARY KEY, at frozen<place>, size int) WITH gc_grace_seconds = 77',
  );
  await old.db.execute('CREATE INDEX ON "Shops" (size)');
  await old.db.execute('CREATE TABLE visits (id int PRIMARY KEY, n counter)');
  await old.db.table('"Shops"').save([{ id: 1, at: { city: 'Lyon' }, size: 3 }]);
  await old.db.table('visits').save([{ id: 1, n: 5 }]);

  const copy = ['copy', old.keyspace, moved, '--all-tables', '--create', '--preserve', 'ttl,timestamp'];
  expect(await ringwire(copy)).toMatchObject({ code: 2, stderr: expect.stringContaining('--counters add') });
  expect((await ringwire([...copy, '--counters', 'skip'])).stderr).toMatch(
    /visits has counters, and is left out[^]*Done with 1 table/,
  );
  const { code, stderr } = await ringwire([
    ...copy,
    '--counters',
    'add',
    '--checkpoint',
    'all.json',
    '--resend',
  ]);
  expect([code, stderr.match(/^Copied 1 row /gm)]).toEqual([0, ['Copied 1 row ', 'Copied 1 row ']]);
  expect(JSON.parse(read('all.Shops.json')).left).toEqual({ ranges: [] });
  expect((await old.db.describe(moved)).replaceAll(moved, old.keyspace)).toBe(
    await old.db.describe(old.keyspace),
  );

  await old.db.table('visits').save([{ id: 2, n: 1 }]);
  const compared = await ringwire(['compare', old.keyspace, moved, '--all-tables', '--times', '--json']);
  expect(JSON.parse(compared.stdout)).toMatchObject({
    table: `${moved}.visits`,
    kind: 'missing',
    key: { id: 2 },
  });
  expect(JSON.parse(compared.stderr.trim().split('\n').at(-1))).toMatchObject({
    status: 'rejected',
    equal: 2,
    missing: 1,
    tables: { length: 2 },
  });
});

it('does not pass a comparison or a script for finished when the reader of stdout leaves', async () => {
  const target = await space.create(DEFINITION);
  const compared = await ringwire(`"$0" compare ${source.name} ${target.name} | head -1`);
  expect(compared).toMatchObject({
    code: 3,
    stderr: expect.stringMatching(/not finished[^]*Stopped after .* missing/),
  });
  const select = `SELECT * FROM ${source.name};`;
  const script = await ringwire(`"$0" cql -e '${select.repeat(3)} TRUNCATE ${target.name}' | head -1`);
  expect(script).toMatchObject({ code: 3, stderr: expect.stringContaining('were not run') });
});

it('prints the TTLs of elements that have none', async () => {
  const { stdout } = await ringwire([
    'cql',
    '--format',
    'jsonl',
    '-e',
    `SELECT ttl(words) AS t FROM ${source.name} LIMIT 1`,
  ]);
  expect(stdout).toBe('{"t":[null,null]}\n');
});
