import { describe, expect, it } from 'vitest';
import { errorOf, outcomes, range, useKeyspace } from '../support/database.js';
import { SILENCE } from '../support/proxy.js';

const space = await useKeyspace();
const { stored } = space;
const isSchemaRead = { statement: 'system_schema.columns' };

/** The table is altered by another client, and no event tells this one. */
async function open({ hearsEvents = false, definition = '(id int PRIMARY KEY, v int)' } = {}) {
  const warnings = [];
  const made = await space.create(definition);
  const { proxy, table } = await space.proxied(made, { onWarning: (text) => warnings.push(text) });
  proxy.droppingEvents = !hearsEvents;
  return {
    proxy,
    table,
    warnings,
    add: (column) => space.db.execute(`ALTER TABLE ${table.name} ADD ${column}`),
  };
}

class Pet {
  id = 2;
  get nickName() {
    return 'Rex';
  }
}

describe('a column that is added while a writer is open', () => {
  it.each([
    ['an object', { id: 2, nickName: 'Rex' }],
    ['a Map', new Map(Object.entries({ id: 2, v: null, nick_name: 'Rex' }))],
    ["an instance's getter", new Pet()],
  ])('is stored from %s', async (_, row) => {
    const { table, warnings, add } = await open();
    const writer = await table.writer();
    await writer.write({ id: 1, v: 1 });
    await add('nick_name text');
    await writer.write(row);
    expect(await writer.close()).toMatchObject({ written: 2, unmatched: [], warnings: [] });
    expect((await stored(table)).map(({ nick_name }) => nick_name)).toEqual([null, 'Rex']);
    expect(warnings).toEqual([]);
  });

  it('leaves rows in order and as they were, though the caller reuses one object and never waits', async () => {
    const { table, add } = await open();
    const writer = await table.writer();
    await add('(a list<int>, b int)');
    const row = { id: 0, a: [] };
    for (const i of range(6)) {
      Object.assign(row, { id: i % 3, v: i }, i > 2 && { b: i }).a[0] = i;
      writer.write(row);
    }
    writer.write([7, 70]);
    const deleting = space.db.execute(`DELETE FROM ${table.name} WHERE id = 2`);
    await Promise.all([writer.flush(), deleting]);
    expect(await stored(table)).toEqual([
      { id: 0, a: [3], b: 3, v: 3 },
      { id: 1, a: [4], b: 4, v: 4 },
      { id: 7, a: null, b: null, v: 70 },
    ]);
    expect(outcomes(await writer.close())).toEqual({ written: 7 });
  });

  it('takes over a property that was matched to a column of a similar name', async () => {
    const { table, add } = await open({ hearsEvents: true, definition: '(id int PRIMARY KEY, line1 text)' });
    const writer = await table.writer();
    await writer.write({ id: 1, line_1: 'before' });
    await add('line_1 text');
    await expect.poll(async () => (await table.schema()).columns.length).toBe(3);
    await writer.write({ id: 2, line_1: 'after' });
    await writer.close();
    expect(await stored(table)).toEqual([
      { id: 1, line1: 'before', line_1: null },
      { id: 2, line1: null, line_1: 'after' },
    ]);
  });

  it('stops the save if another column has gone', async () => {
    const { table, add } = await open();
    const writer = await table.writer({ onError() {} });
    await writer.write({ id: 1, v: 1 });
    await writer.flush();
    await space.db.execute(`ALTER TABLE ${table.name} DROP v`);
    await add('n int');
    await writer.write({ id: 2, n: 1 });
    const { cause, report } = await errorOf(writer.close());
    expect(cause.code).toBe('SCHEMA_CHANGED');
    expect(report).toMatchObject({ written: 1, notSent: 1, retries: 0, settledThrough: 1 });
  });

  it('is stored from then on, if its property was there before', async () => {
    const { table, warnings, add } = await open({ hearsEvents: true });
    const writer = await table.writer();
    await writer.write({ id: 1, late: 1 });
    await add('late int');
    await expect.poll(async () => (await table.schema()).columns.length, { timeout: 20_000 }).toBe(3);
    await writer.write({ id: 2, late: 2 });
    expect((await writer.close()).unmatched).toEqual(['late']);
    expect(await stored(table, 'late')).toEqual([{ late: 2 }, { late: null }]);
    expect(warnings).toHaveLength(1);
  });
});

describe('a property that matches no column', () => {
  it('reaches onWarning when it is first seen, and the row is saved', async () => {
    const { table, warnings } = await open();
    const writer = await table.writer();
    for (const id of range(1000)) await writer.write({ id, v: 1 });
    await writer.write({
      id: 1000,
      vv: 1,
      get broken() {
        throw new Error('never needed');
      },
    });
    expect(warnings).toEqual([
      `Properties "vv", "broken" match no column of ${space.keyspace}.${table.name}, and are not saved. ` +
        'If that is meant, name the "columns" to save.',
    ]);
    expect(outcomes(await writer.close())).toEqual({ written: 1001 });
  });

  it('draws no warning if the columns are named', async () => {
    const { table, warnings } = await open();
    const report = await table.save([{ id: 1, other: 1 }], { columns: ['id'] });
    expect(report.unmatched).toEqual(['other']);
    expect(warnings).toEqual([]);
  });

  it('costs one reading of the schema, however many saves have it, and a bounded number if names never repeat', async () => {
    const { proxy, table, warnings } = await open();
    const reads = () => proxy.requests.filter(({ cql }) => cql.includes(isSchemaRead.statement)).length;
    await table.schema();
    const before = reads();
    for (const id of range(5)) await table.save([{ id, other: 1 }]);
    expect(reads() - before).toBe(1);
    expect(warnings).toHaveLength(1);

    expect((await table.save(range(500, (id) => ({ id, [`x${id}`]: 1 })))).written).toBe(500);
    expect(reads() - before).toBe(51);
    expect(warnings).toHaveLength(51);
    expect(warnings.at(-1)).toMatch(/reports no further ones/);
  });

  it('leaves its row open if the save is aborted while the schema is read', async () => {
    const { proxy, table } = await open();
    const stopping = new AbortController();
    const writer = await table.writer({ signal: stopping.signal });
    await writer.write({ id: 1 });
    await writer.flush();
    proxy.when(isSchemaRead, () => {
      stopping.abort();
      return SILENCE;
    });
    await writer.write({ id: 2, other: 1 });
    const { report, failures } = await errorOf(writer.close());
    expect(outcomes(report)).toEqual({ written: 1, notSent: 1 });
    expect(report.settledThrough).toBe(1);
    expect(failures[0].values).toEqual({ id: 2, other: 1 });
  });
});
