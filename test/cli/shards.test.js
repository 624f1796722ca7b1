import { expect, it } from 'vitest';
import { range, useKeyspace } from '../support/database.js';
import { useWorkplace } from './workplace.js';

const space = await useKeyspace();
const { ringwire, write, read } = useWorkplace(space);
const pair = async (definition) => [await space.create(definition), await space.create(definition)];
const both = (args) => Promise.all(['0/2', '1/2'].map((shard) => ringwire([...args, '--shard', shard])));

it('loads and copies in shares, which leave lists as they are when they run again', async () => {
  const [source, target] = await pair('(id int PRIMARY KEY, words list<text>)');
  const rows = range(50, (id) => ({ id, words: ['a'] }));
  write('in.jsonl', [...rows, { id: 'x' }].map((row) => JSON.stringify(row)).join('\n'));
  const loads = await both(['load', source.name, 'in.jsonl']);
  expect(loads.map(({ code }) => code)).toEqual([0, 1]);
  expect(loads[1].stderr).toContain('in.jsonl, line 51, column "id"');
  expect(read(`${source.name}.1-of-2.rejects.jsonl`)).toBe('{"id":"x"}\n');

  const copy = ['copy', source.name, target.name];
  for (const times of ['timestamp', 'timestamp', 'ttl', 'ttl']) {
    expect((await both([...copy, '--preserve', times])).map(({ code }) => code)).toEqual([0, 0]);
    expect(await space.stored(target)).toEqual(rows);
  }
});

it('copies a share of counters only if told to', async () => {
  const [source, target] = await pair('(id int PRIMARY KEY, n counter)');
  await source.save([{ id: 1, n: 5 }]);
  const copy = ['copy', source.name, target.name, '--counters', 'add', '--shard', '0/1'];
  expect(await ringwire(copy)).toMatchObject({ code: 2, stderr: expect.stringContaining('counters twice') });
  expect((await ringwire([...copy, '--resend'])).code).toBe(0);
  expect(await space.stored(target)).toEqual([{ id: 1, n: 5 }]);
});

it('refuses --resend where nothing would be sent again', async () => {
  expect(await ringwire(['load', 't', 'in.csv', '--resend'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('--resend has no effect without --checkpoint or --shard'),
  });
});
