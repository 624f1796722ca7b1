// The splits, checkpoints and unfinished folders that each frozen release wrote must still serve.
import fs from 'node:fs';
import path from 'node:path';
import { load, unload } from 'ringwire/files';
import { describe, expect, it } from 'vitest';
import { rowsIn } from '../files/unloading.js';
import { useKeyspace } from '../support/database.js';
import { scratchFolder } from '../support/files.js';
import { frozenPath, releaseNames } from '../support/releases.js';
import * as jobs from '../support/stored-jobs.js';

const space = await useKeyspace();
for (const name of ['items', 'loaded']) await space.db.execute(`CREATE TABLE ${name} ${jobs.DEFINITION}`);
const [items, loaded] = [space.db.table('items'), space.db.table('loaded')];
await items.save(jobs.ROWS);

const read = (file) => fs.readFileSync(file, 'utf8');
const toLines = (rows) => rows.map(({ id, n, name }) => `${id},${n},${name}`).sort();

/** A copy of the stored files for the current test. The function that it returns gives a path in it. */
function restore(folder) {
  const file = scratchFolder();
  fs.cpSync(folder, file(), { recursive: true });
  for (const name of fs.readdirSync(file(), { recursive: true }).filter((each) => each.endsWith('.json'))) {
    const text = read(file(name));
    file(name, text.replaceAll(jobs.FOLDER_MARK, file()).replaceAll(jobs.KEYSPACE_MARK, space.keyspace));
  }
  return file;
}

describe.each(releaseNames())('what release %s stored', (release) => {
  const stored = frozenPath(release, 'stored');

  it('reads each row once through its splits', async () => {
    const splits = JSON.parse(read(path.join(stored, 'splits.json')));
    const parts = await Promise.all(splits.map((split) => items.scan({ split }).toArray()));
    expect(toLines(parts.flat())).toEqual(toLines(jobs.ROWS));
  });

  it.each(jobs.UNLOADS)(
    'finishes its stopped unload to $output',
    async ({ name, output, options, keeps }) => {
      const file = restore(stored);
      const report = await unload(items, file(output), { ...options, checkpoint: file(`${name}.json`) });
      expect(report.earlier.rows).toBeGreaterThan(0);
      expect(report.rows).toBeGreaterThan(0);
      expect(rowsIn(report.files)).toEqual(toLines(jobs.ROWS.filter(keeps)));
    },
  );

  it('adds the missing shard to its folder, and loads the whole', async () => {
    const file = restore(stored);
    const report = await unload(items, file('shards/'), { shard: jobs.SHARDS[1] });
    expect(report.rows).toBeLessThan(jobs.ROWS.length);
    const copy = await space.create(jobs.DEFINITION);
    expect((await load(copy, file('shards'))).written).toBe(jobs.ROWS.length);
    expect(toLines(await space.stored(copy))).toEqual(toLines(jobs.ROWS));
  });

  it('finishes its stopped load, and keeps its rejects', async () => {
    const file = restore(stored);
    await load(loaded, file('input.csv'), { checkpoint: file('load.json'), rejects: file('rejects.csv') });
    expect(toLines(await space.stored(loaded))).toEqual(['5,5,five']);
    expect(read(file('rejects.csv'))).toBe('id,n,name\nx,2,two\ny,4,four\n');
  });
});
