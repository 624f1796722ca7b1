import { expect, it } from 'vitest';
import { splitCql } from '../../src/cli/cql/splitter.js';
import { pointToCql } from '../../src/cli/sql/cql-hint.js';
import { RingwireError } from '../../src/errors.js';
import { useKeyspace } from '../support/database.js';
import { useWorkplace } from './workplace.js';

const space = await useKeyspace();
const { ringwire, start, read } = useWorkplace(space);
await space.db.execute('CREATE TABLE notes (k int, id int, body text, PRIMARY KEY (k, id))');

it.each([
  [`a 'x;''y\\'; b "c;""d";;`, [`a 'x;''y\\'`, 'b "c;""d"']],
  ["a $$ ';\n $$; -- b;\n// c';\n/* d; */ e /* ; */;", ["a $$ ';\n $$", 'e /* ; */']],
  [
    "begin unlogged batch a; b 'APPLY BATCH'; apply /**/\nbatch; c;",
    ["begin unlogged batch a; b 'APPLY BATCH'; apply /**/\nbatch", 'c'],
  ],
  ['CONSISTENCY ALL\na\nb;', ['CONSISTENCY ALL', 'a\nb']],
  ['a; BEGIN BATCH b;', ['a'], 'BEGIN BATCH b;'],
  ["a 'b;", [], "a 'b;"],
  ['a $$b;\n', [], 'a $$b;\n'],
  ['a; /* b;', ['a'], '/* b;'],
])('splits %j', (script, texts, unfinished) => {
  const { statements, rest } = splitCql(script);
  expect([statements.map(({ text }) => text), rest?.text]).toEqual([texts, unfinished]);
});

it('runs a script page by page up to its first error, and names that place in the script', async () => {
  const input = `USE system; USE ${space.keyspace};
    BEGIN BATCH
      INSERT INTO notes (k, id, body) VALUES (1, 1, 'a;b');
      INSERT INTO notes (k, id, body) VALUES (1, 2, $$it's$$);
    APPLY BATCH;
    SELECT id, body FROM notes; SELECT count(*) FROM notes;
    SELECT id
    FORM notes; TRUNCATE notes`;
  const { code, stdout, stderr } = await ringwire(['cql', '--format', 'csv', '--page-size', '1'], { input });
  expect([code, stdout]).toEqual([3, "id,body\n1,a;b\n2,it's\ncount\n2\n"]);
  expect(stderr).toMatch(
    /^warning: Aggregation query.*\nerror: Line 8, column 5: .*\n +FORM notes\n +\^{4}\n$/,
  );
});

it.each([
  [['-e', 'SELECT nope FROM notes -- why'], 2, /Line 1: Undefined column name nope/],
  [['-e', '\nSELECT * FROM nope'], 3, /Line 2: .*nope/],
  [['-e', 'SELECT * FROM notes', '--consistency', 'two'], 3, /TWO/],
  [['-e', "CREATE ROLE r WITH PASWORD 'secret'"], 2, /^(?![^]*secret).*syntax error/],
])('fails for %j', async (args, code, message) => {
  expect(await ringwire(['cql', ...args])).toEqual({
    code,
    stdout: '',
    stderr: expect.stringMatching(message),
  });
});

it('runs what the schema command prints', async () => {
  const line = '"$0" schema notes | sed s/notes/twin/ | "$0" cql && "$0" cql -e "DESCRIBE twin"';
  const { rows } = await space.db.execute('DESCRIBE notes');
  const stdout = `${rows[0].create_statement.replace('notes', 'twin')}\n\n`;
  expect(await ringwire(line)).toEqual({ code: 0, stdout, stderr: '' });
});

it('has a shell with help, completion, a vertical view, and a history without passwords', async () => {
  const { child, until, ended } = start(['cql'], {
    terminal: true,
    env: { RINGWIRE_HISTORY: 'history', NO_COLOR: '1' },
  });
  const type = (keys, pattern) => {
    child.stdin.write(keys);
    return until(pattern);
  };
  await until(/cql:ringwire_\w+> /);
  await type('help\r', /format NAME[^]*> /);
  await type('format vertical\r', /The format is vertical[^]*> /);
  await type("INSERT INTO notes (k, id, body) VALUES (2, 7, 'password');\r", /Done[^]*> /);
  await type('SELECT id, body // both\rFROM not', /FROM not/);
  await type('\t', /FROM not\S*es/);
  await type(' WHERE k = 2;\r', /Row 1\s+id {3}\| 7\s+body \| password\s+1 row in [^]*> /);
  await type('consistency three\r', /three[^]*Done[^]*> /);
  await type('TRUNCATE nope;\r', /error: Line 1[^]*> /);
  await type('USE system;\r', /cql:system> /);
  child.stdin.write('exit\r');
  expect((await ended).code).toBe(0);
  expect(read('history')).toBe(
    'SELECT id, body // both\nFROM notes WHERE k = 2;\nconsistency three\nTRUNCATE nope;\nUSE system;\n',
  );
});

it('is what the sql command points to when it is given CQL', async () => {
  const { code, stderr } = await ringwire(['sql', '-e', 'SELECT * FROM notes WHERE id = 1 ALLOW FILTERING']);
  expect([code, stderr]).toEqual([2, expect.stringContaining('"ringwire cql"')]);
});

it.each([
  ["create keyspace k with replication = {'class': 'x'}", true],
  ['INSERT INTO t (a) VALUES (1) USING\nTTL 5', true],
  ['UPDATE t SET a = 1', true],
  ['CREATE TABLE t (a int PRIMARY KEY)', true],
  ["SELEC 'ALLOW FILTERING' -- USING TTL", false],
])('takes %j for CQL: %s', (statement, isCql) => {
  const error = new RingwireError('SQL_SYNTAX', '');
  pointToCql(error, statement);
  expect(error.message.includes('ringwire cql')).toBe(isCql);
});
