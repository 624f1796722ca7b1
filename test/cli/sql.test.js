import { describe, expect, inject, it } from 'vitest';
import { useKeyspace } from '../support/database.js';
import { useWorkplace } from './workplace.js';

const space = await useKeyspace();
const { ringwire, start, write, read } = useWorkplace(space);
await space.db.execute('CREATE TABLE animals (id int PRIMARY KEY, name text, tags frozen<tuple<text>>)');
await space.db.table('animals').save([
  [1, '猫\x1b[0m', ['a']],
  [20, 'fox, red', null],
]);
const ALL = 'SELECT * FROM animals ORDER BY id';
const ENDLESS = 'SELECT count(*) FROM range(1000000000000) WHERE id % 7 = 9';

it.each([
  [
    'table',
    ' id | name        | tags\n----+-------------+-------\n  1 | 猫\\u001b[0m | ["a"]\n 20 | fox, red    | NULL\n',
  ],
  ['csv', 'id,name,tags\n1,猫\x1b[0m,"[""a""]"\n20,"fox, red",\n'],
  ['jsonl', '{"id":1,"name":"猫\\u001b[0m","tags":["a"]}\n{"id":20,"name":"fox, red","tags":null}\n'],
])('prints rows as %s', async (format, stdout) => {
  expect(await ringwire(['sql', '-e', ALL, '--format', format])).toEqual({ code: 0, stdout, stderr: '' });
});

it('runs a script from stdin or a file up to its first error, and names that place in the script', async () => {
  const script =
    "-- one; two\nSELECT ';' AS a, 1 AS a;\n\nINSERT INTO animals (id) VALUES (1);  SELECT nmae\nFROM animals; SELECT 3";
  write('script.sql', Buffer.from(`\uFEFF${script}`, 'utf16le'));
  for (const [args, input] of [[[], script], [['-f', 'script.sql']]]) {
    const { code, stdout, stderr } = await ringwire(['sql', '--format', 'jsonl', ...args], { input });
    expect(code).toBe(3);
    expect(stdout).toBe('{"a":";","a_1":1}\n');
    expect(stderr).toMatch(
      /^Wrote 1 row .*\nerror: Line 4, column 46: There is no column "nmae". Did you mean "name"\?\n.*\n +\^{4}\n$/,
    );
  }
  expect((await ringwire(['sql', '-e', 'SELEC 1'])).code).toBe(2);
});

it('joins the clusters of two catalogs', async () => {
  const catalogs = ['--catalog', `one=${space.url}`, '--catalog', `three=${inject('threeNodes')}`];
  const text = `SELECT count(*) AS n FROM ${space.keyspace}.animals, three.system_schema.keyspaces WHERE keyspace_name = 'system'`;
  expect((await ringwire(['sql', ...catalogs, '--format', 'csv', '-e', text])).stdout).toBe('n\n2\n');
});

it('ends quietly when its reader leaves, and with 130 at a Ctrl-C', async () => {
  const piped = await ringwire('"$0" sql --format csv -e "SELECT * FROM range(1000000000000)" | head -2');
  expect(piped).toEqual({ code: 0, stdout: 'id\n0\n', stderr: '' });

  const { child, until, ended } = start(['sql', '-e', `SELECT 'begun' AS state; ${ENDLESS}`]);
  await until(/begun/);
  child.kill('SIGINT');
  expect((await ended).code).toBe(130);
});

describe('the shell', () => {
  it('takes several lines, completes names, goes on after an error or a Ctrl-C, and remembers', async () => {
    const open = () =>
      start(['sql'], { terminal: true, env: { RINGWIRE_HISTORY: 'history', NO_COLOR: '1' } });
    const { child, until, ended } = open();
    const type = (keys, pattern) => {
      child.stdin.write(keys);
      return until(pattern);
    };
    await until(/cassandra> /);
    await type('SELECT count(*) AS n\r', / {9}> /);
    await type('FROM anim', /FROM anim/);
    await type('\t', /FROM animals/);
    await type(';\r', /1 row in [^]*> /);
    await type('SELEC;\r', /error: Line 1, column 1[^]*> /);
    await type(`SELECT 'begun' AS state; ${ENDLESS};\r`, /begun\s[^]*1 row in/);
    await type('\x03', /Cancelled[^]*> /);
    await type('SELECT unfinished\r', /unfinished[^]*> /);
    await type('\x03', /\^C[^]*> /);
    await type("SELECT 'password' AS last;\r", / last\s[^]*1 row in [^]*> /);
    child.stdin.write('\x04');
    expect((await ended).code).toBe(0);
    expect(read('history').split('\n')).toEqual([
      'SELECT count(*) AS n FROM animals;',
      'SELEC;',
      expect.stringMatching(/^SELECT 'begun'/),
      '',
    ]);

    const again = open();
    await again.until(/> /);
    again.child.stdin.write('\x1b[A\x1b[A\x1b[A\r');
    await again.until(/ 2\s+1 row in [^]*> /);
    again.child.stdin.write('exit\r');
    expect((await again.ended).code).toBe(0);
  });
});
