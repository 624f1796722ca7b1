import { describe, expect, it } from 'vitest';
import { range, simple, useKeyspace } from '../support/database.js';
import { useWorkplace } from './workplace.js';

const space = await useKeyspace();
const far = await useKeyspace('threeNodes', simple(2));
const { ringwire, read } = useWorkplace(space);

const table = await space.create('(id int PRIMARY KEY, word text, at timestamp, ok boolean, x double)');
const rows = range(5000, (id) => ({
  id,
  word: id === 7 ? "it's \x1b[2J" : `w${id % 10}`,
  at: new Date(id * 86_400_000),
  ok: id % 2 === 0,
  x: id / 2,
}));
await table.save(rows, { timestamp: 1234n, ttl: 50_000 });

describe('unload', () => {
  it('writes only rows to stdout, and all of them to a slow reader', async () => {
    const { code, stdout, stderr } = await ringwire(`"$0" unload ${table.name} --json | (sleep 2; cat)`);
    expect(code).toBe(0);
    expect(stdout.split('\n')).toHaveLength(5002);
    expect(JSON.parse(stderr.trimEnd().split('\n').at(-1))).toMatchObject({ status: 'done', rows: 5000 });
  });

  it('ends quietly under head', async () => {
    const ending = await ringwire(`"$0" unload ${table.name} --no-progress | head -1`);
    expect(ending).toEqual({ code: 0, stdout: 'id,at,ok,word,x\n', stderr: '' });
  });

  it('chooses columns and rows', async () => {
    const filter = ['--where', "word IN ('w3', w4) AND at < 1970-01-20", '--where', 'ok = true and x >= 2.5'];
    const ending = await ringwire([
      'unload',
      table.name,
      '-o',
      'some.tsv',
      '--columns',
      'word,id,writetime(x) AS w',
      ...filter,
    ]);
    expect(ending).toMatchObject({ code: 0, stdout: '', stderr: expect.stringContaining('to some.tsv in') });
    expect(read('some.tsv')).toBe('word\tid\tw\nw4\t14\t1234\n');
  });

  it('lets no text command a terminal', async () => {
    const args = ['unload', table.name, '--columns', 'word', '--no-header', '--where', 'id = 7'];
    const { stdout } = await ringwire(args, { terminal: true });
    expect(stdout).toMatch(/^it's \\u001b\[2J\r\nUnloaded 1 row /);
  });

  it.each([
    [['--format', 'jsonl', '--no-header'], '--no-header is for CSV'],
    [['--where', 'id = x'], "'x'"],
    [['--columns', 'wrod'], 'Did you mean'],
  ])('refuses %j', async (flags, message) => {
    expect(await ringwire(['unload', table.name, ...flags])).toEqual({
      code: 2,
      stdout: '',
      stderr: expect.stringContaining(message),
    });
  });
});

describe('count', () => {
  it('prints just the number, and its shards add up', async () => {
    const counts = await Promise.all(
      ['0/2', '1/2'].map((shard) =>
        ringwire(['count', table.name, '--shard', shard, '--where', 'ok = true']),
      ),
    );
    expect(counts).toEqual(
      range(2, () => ({ code: 0, stdout: expect.stringMatching(/^[1-9]\d+\n$/), stderr: '' })),
    );
    expect(Number(counts[0].stdout) + Number(counts[1].stdout)).toBe(2500);
  });

  it('cannot finish without its table', async () => {
    expect(await ringwire(['count', 'absent'])).toMatchObject({
      code: 3,
      stdout: '',
      stderr: expect.stringMatching(/^error: Table .*\n$/),
    });
  });
});

describe('copy', () => {
  it('takes chosen rows to another cluster with their times, where a read may miss writes', async () => {
    const target = await far.create('(id int PRIMARY KEY, term text)');
    const name = `${far.keyspace}.${target.name}`;
    const flags =
      '--columns id,word --map word=term --preserve ttl,timestamp --write-consistency ALL --where id<3';
    const copied = await ringwire(['copy', table.name, name, '--to', far.url, ...flags.split(' ')]);
    expect(copied).toEqual({ code: 0, stdout: '', stderr: expect.stringMatching(/^Copied 3 rows /) });
    expect(await far.stored(target, 'id, term, writetime(term) AS w, ttl(term) AS t')).toEqual(
      range(3, (id) => ({ id, term: `w${id}`, w: 1234, t: expect.closeTo(50_000, -4) })),
    );

    const back = await space.create('(id int PRIMARY KEY, term text)');
    const commands = [
      ['count', name],
      ['unload', name],
      ['copy', name, `${space.keyspace}.${back.name}`, '--to', space.url],
    ];
    for (const args of commands) {
      const { code, stderr } = await ringwire([...args, '--url', far.url]);
      expect(code).toBe(0);
      const flag = args[0] === 'copy' ? '--read-consistency' : '--consistency';
      expect(stderr.match(/may miss writes.*/g)).toEqual([expect.stringContaining(flag)]);
    }
  });

  it('names each row that fails, and stops when too many have', async () => {
    const target = await space.create('(id int PRIMARY KEY, x int)');
    const args = ['copy', table.name, target.name, '--columns', 'id,x'];
    const some = await ringwire([...args, '--where', 'id IN (1, 2)']);
    expect(some).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^Row id = 1, column "x": 0\.5 .*\nCopied 1 row .*; 1 rejected\.\n$/),
    });
    const many = await ringwire([...args, '--max-errors', '2']);
    expect(many).toMatchObject({
      code: 3,
      stderr: expect.stringMatching(/^(Row .*\n){3}error: More than 2 rows/),
    });
  });

  it('knows its own table under another URL', async () => {
    const name = `${space.keyspace}.${table.name}`;
    expect(await ringwire(['copy', name, name, '--to', space.url])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('onto itself'),
    });
  });
});
