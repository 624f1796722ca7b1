import { expect, it, vi } from 'vitest';
import { range, useKeyspace } from '../support/database.js';
import { isWrite, stall } from '../support/proxy.js';
import { through, useWorkplace } from './workplace.js';

const space = await useKeyspace();
const { ringwire, start, read, write } = useWorkplace(space);
const eventually = (check) => vi.waitFor(check, { timeout: 60_000, interval: 50 });
const numbers = (count, spell = (id) => id) =>
  `id,n\n${range(count, (id) => `${id},${spell(id)}\n`).join('')}`;
const SLOWLY = ['--rows-per-second', '500', '--buffer-bytes', '32K'];

it('creates a table, and maps the fields of stdin to it', async () => {
  const flags =
    '--create --partition-key k --clustering-key c:desc --type n=bigint --map Key=k --ignore junk --null NA --delimiter tab --ttl 1h --timestamp-field at --json';
  const { code, stdout, stderr } = await ringwire(['load', 'made', ...flags.split(' ')], {
    input: 'Key\tc\tn\tjunk\tat\na\t1\t5\tx\t1700000000000001\na\t2\tNA\ty\t1700000000000002\n',
  });
  expect(stderr).toContain('CREATE TABLE');
  expect(code).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject({ status: 'done', written: 2, rejectsFiles: [] });
  const { rows } = await space.db.execute(
    "SELECT c, n, ttl(n) AS t, writetime(n) AS w FROM made WHERE k = 'a'",
  );
  expect(rows).toEqual([
    { c: 2, n: null, t: null, w: null },
    { c: 1, n: 5n, t: expect.closeTo(3600, -3), w: 1700000000000001n },
  ]);
});

it('gives one harmless line for each bad row, and remembers them in a checkpoint', async () => {
  const table = await space.create('(id int PRIMARY KEY, n int)');
  write('bad.csv', 'id,n\n1,1\n2,NA\n3,"\x1b[2J\u009b\n"\n4,4\n');
  const args = ['load', table.name, 'bad.csv', '--checkpoint', 'bad.checkpoint', '--rejects', 'out.csv'];
  const { code, stdout, stderr } = await ringwire(args);
  expect({ code, stdout }).toEqual({ code: 1, stdout: '' });
  expect(stderr.trimEnd().split('\n').slice(1)).toEqual([
    expect.stringMatching(/^bad\.csv, line 3, column "n": 'NA' .* --null NA$/),
    expect.stringMatching(/^bad\.csv, line 4, column "n": /),
    expect.stringMatching(/^Loaded 2 rows into t\d+ in .*; 2 rejected\.$/),
    expect.stringMatching(/^The failed rows are in .*out\.csv\.$/),
  ]);
  expect(stderr).not.toMatch(/(?!\n)\p{Cc}/u);
  expect(read('out.csv')).toContain('2,NA\n');
  expect(await ringwire(args)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('of which 2 failed'),
  });

  const stopped = await ringwire(['load', table.name, 'bad.csv', '--max-errors', '0', '--json']);
  expect(stopped).toMatchObject({ code: 3, stderr: expect.stringContaining('raise --max-errors') });
  expect(JSON.parse(stopped.stdout)).toMatchObject({ status: 'failed', error: { code: 'TOO_MANY_ERRORS' } });
});

it('goes on after Ctrl-C, and after kill -9', async () => {
  const table = await space.create('(id int PRIMARY KEY, n int)');
  write('many.csv', numbers(20_000));
  const args = ['load', table.name, 'many.csv', '--checkpoint', 'many.checkpoint'];
  const settled = () => JSON.parse(read('many.checkpoint')).settledThrough;

  const first = start([...args, ...SLOWLY]);
  await eventually(() => expect(settled()).toBeGreaterThan(0));
  first.child.kill('SIGINT');
  const interrupted = await first.ended;
  expect(interrupted.code).toBe(130);
  expect(interrupted.stderr).toMatch(/finishing what is in flight.*Loaded [\d,]+ rows.*To go on/s);
  const stored = await table.count();
  expect(stored).toBe(settled());

  const second = start([...args, ...SLOWLY]);
  await eventually(() => expect(settled()).toBeGreaterThan(stored));
  second.child.kill('SIGKILL');
  expect((await second.ended).code).toBe('SIGKILL');

  const last = await ringwire([...args, '--json']);
  expect(last.code).toBe(0);
  expect(JSON.parse(last.stdout).earlier.rows).toBeGreaterThan(stored);
  expect(await space.stored(table)).toEqual(range(20_000, (id) => ({ id, n: id })));
});

it('ends by itself when it is terminated while stdin stays open', async () => {
  const table = await space.create('(id int PRIMARY KEY, n int)');
  const { child, until, ended } = start(['load', table.name, '-']);
  child.stdin.write(numbers(3));
  await until(/CSV/);
  child.kill('SIGTERM');
  expect((await ended).code).toBe(130);
});

it('says that it waits out an outage, and ends at a second Ctrl-C', async () => {
  const table = await space.create('(id int PRIMARY KEY, n int)');
  const { proxy } = await space.proxied();
  proxy.when(isWrite, stall());
  write('few.csv', numbers(10));
  const { child, until, ended } = start([
    'load',
    table.name,
    'few.csv',
    ...through(proxy.connectOptions.contactPoints[0], space),
  ]);
  await until(/Waiting out an outage/);
  await until(/^0% 0 rows, 0 rows\/s, 0 errors, waiting/m);
  child.kill('SIGINT');
  await until(/Ctrl-C again/);
  child.kill('SIGINT');
  expect(await ended).toMatchObject({ code: 130, stderr: expect.stringContaining('Ended at once') });
});

it('draws a bar on a terminal, and keeps it below the rejects', async () => {
  const table = await space.create('(id int PRIMARY KEY, n int)');
  write(
    'bar.csv',
    numbers(1500, (id) => (id === 1400 ? 'x' : id)),
  );
  const { code, stdout } = await ringwire(['load', table.name, 'bar.csv', ...SLOWLY], { terminal: true });
  expect(code).toBe(1);
  expect(stdout).toMatch(/█+░+ \d+% [\d,]+ rows, [\d,]+ rows\/s, [01] errors?, \d+ s left/);
  const visible = stdout
    .trimEnd()
    .split('\r\n')
    .map((line) => line.split('\r\x1b[K').at(-1).slice(0, 18));
  expect(visible).toEqual([
    'bar.csv: CSV with ',
    'bar.csv, line 1402',
    'Loaded 1,499 rows ',
    'The failed rows ar',
  ]);
});

it('does not wait for a terminal to type the rows, and colours only if it may', async () => {
  const [coloured, plain] = await Promise.all(
    [{}, { NO_COLOR: '1' }].map((env) => ringwire(['load', 't'], { terminal: true, env })),
  );
  expect(coloured).toMatchObject({ code: 2, stdout: expect.stringContaining('\x1b[31merror:') });
  expect(plain).toMatchObject({ code: 2, stdout: 'error: Name a file to load, or pipe one in.\r\n' });
});
