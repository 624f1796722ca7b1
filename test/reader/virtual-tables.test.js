import fs from 'node:fs';
import { unload } from 'ringwire/files';
import { describe, expect, it } from 'vitest';
import { errorOf, useKeyspace } from '../support/database.js';
import { scratchFolder } from '../support/files.js';
import { useSql } from '../support/sql.js';

const space = await useKeyspace();
const three = await useKeyspace('threeNodes');
const { db } = space;
const { rows: query } = await useSql(space);
const caches = db.table('system_views.caches');
const namesIn = (rows) => rows.map(({ name }) => name).sort();
const names = namesIn((await db.execute('SELECT name FROM system_views.caches')).rows);

describe('a virtual table', () => {
  it('is scanned, counted and joined', async () => {
    expect(names).toContain('keys');
    expect(namesIn(await caches.scan({ pageSize: 1 }).toArray())).toEqual(names);
    expect(await caches.count()).toBe(names.length);
    expect(await caches.count({ where: { name: { in: ['keys', 'none'] }, hit_count: { gte: 0 } } })).toBe(1);
    expect(await caches.join(['none', 'keys'], { select: ['name'] }).toArray()).toEqual([
      ['keys', { name: 'keys' }],
    ]);
  });

  it('is filtered by its clustering columns, with its partition key and without', async () => {
    const columns = db.table('system_virtual_schema.columns');
    const where = { table_name: 'caches', column_name: { gte: 'hit', lt: 'hiu' } };
    for (const key of [{}, { keyspace_name: 'system_views' }]) {
      const scan = columns.scan({ where: { ...key, ...where }, select: ['column_name'], as: 'array' });
      expect(await scan.toArray()).toEqual([['hit_count'], ['hit_ratio']]);
    }
  });

  it('is copied, unloaded and queried', async () => {
    const target = await space.create('(name text PRIMARY KEY, size_bytes bigint)');
    await caches.copyTo(target, { columns: ['name', 'size_bytes'] });
    expect(namesIn(await space.stored(target))).toEqual(names);

    const file = scratchFolder()('caches.jsonl');
    await unload(caches, file);
    expect(
      namesIn(
        fs
          .readFileSync(file, 'utf8')
          .trim()
          .split('\n')
          .map((line) => JSON.parse(line)),
      ),
    ).toEqual(names);

    expect((await query('SELECT name FROM c.system_views.caches ORDER BY name')).flat()).toEqual(names);
    const joined = "SELECT t.name FROM VALUES ('keys') v(n) JOIN c.system_views.caches t ON t.name = v.n";
    expect(await query(joined)).toEqual([['keys']]);
    expect((await query('SHOW TABLES IN c.system_views')).flat()).toContain('caches');
  });

  it('gives the rows of one node of several, the same each time', async () => {
    const settings = three.db.table('system_views.settings');
    const where = { name: 'native_transport_port' };
    const ports = [];
    for (const pushdown of [true, false, true, false]) {
      ports.push(...(await settings.scan({ where, pushdown }).toArray()).map(({ value }) => value));
    }
    expect(ports).toEqual(Array(4).fill(expect.stringMatching(/^\d+$/)));
    expect(new Set(ports).size).toBe(1);
  });

  it.each([
    ['split', () => caches.splits(), /no token ranges/],
    ['sharded', () => caches.count({ shard: { index: 0, count: 2 } }), /no token ranges/],
    ['saved to', () => caches.save([{ name: 'keys' }]), /stores no rows/],
    ['deleted from', () => caches.delete(['keys']), /stores no rows/],
    ['misspelt', () => db.table('system_views.cache').count(), /Did you mean system_views.caches/],
  ])('cannot be %s', async (_, attempt, message) => {
    expect((await errorOf(attempt())).message).toMatch(message);
  });
});
