import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { connect } from 'ringwire';
import { describe, expect, it } from 'vitest';
import { errorOf, outcomes, range, useKeyspace } from '../support/database.js';

const space = await useKeyspace();
const { stored } = space;
const create = () => space.create('(id int PRIMARY KEY)');

it('returns a promise only when the caller must wait', async () => {
  const writer = await (await create()).writer({ bufferBytes: 1 << 16 });
  let waits = 0;
  for (const id of range(2000)) {
    const wait = writer.write({ id });
    if (wait) waits++;
    await wait;
    expect(writer.report.taken - writer.report.written).toBeLessThan(410);
  }
  expect(waits).toSatisfy((count) => count > 0 && count < 400);
  expect(outcomes(await writer.close())).toEqual({ written: 2000 });
});

it('loses nothing when the caller does not wait', async () => {
  const table = await create();
  const writer = await table.writer({ bufferBytes: 1024 });
  for (const id of range(3000)) writer.write({ id });
  await writer[Symbol.asyncDispose]();
  expect(await stored(table)).toEqual(range(3000, (id) => ({ id })));
  expect(() => writer.write({ id: 1 })).toThrow(/closed/);
});

it('has all earlier rows stored when flush resolves, and goes on', async () => {
  const table = await create();
  const progress = [];
  const writer = await table.writer({ onProgress: ({ written }) => progress.push(written) });
  for (const count of [100, 200]) {
    for (const id of range(100)) writer.write({ id: count + id });
    await writer.flush();
    expect(await stored(table)).toHaveLength(count);
  }
  await writer.close();
  expect(progress.at(-1)).toBe(200);
});

it('rejects write, flush and close after a failure', async () => {
  const writer = await (await create()).writer();
  writer.write({ id: 1 });
  writer.write({ id: 'x' });
  const errors = await Promise.all([writer.write({ id: 3 }), writer.flush(), writer.close()].map(errorOf));
  expect(new Set(errors).size).toBe(1);
  expect(outcomes(errors[0].report)).toEqual({ written: 1, rejected: 1 });
});

it('lets onError write a repaired row, but not wait for the end', async () => {
  const table = await create();
  const repairing = await table.writer({ bufferBytes: 1, onError: () => repairing.write({ id: 7 }) });
  await repairing.write({});
  expect([outcomes(await repairing.close()), await stored(table)]).toEqual([
    { written: 1, rejected: 1 },
    [{ id: 7 }],
  ]);

  const closing = await table.writer({ onError: () => closing.close() });
  closing.write({});
  expect((await errorOf(closing.flush())).message).toMatch(/onError cannot call close/);
});

describe('when the client is closed first', () => {
  const open = async (table) => {
    const db = await connect(space.url, { keyspace: space.keyspace });
    return [db, await db.table(table.name).writer()];
  };

  it('its rows are still sent', async () => {
    const table = await create();
    const [db, writer] = await open(table);
    writer.write({ id: 1 });
    await db.close();
    expect(await stored(table)).toEqual([{ id: 1 }]);
  });

  it('a failure that nobody has seen is raised there', async () => {
    const [db, writer] = await open(await create());
    writer.write({});
    expect((await errorOf(db.close())).code).toBe('SAVE_FAILED');
  });

  it('a failure that flush has raised is not raised again', async () => {
    const [db, writer] = await open(await create());
    writer.write({});
    await errorOf(writer.flush());
    await expect(db.close()).resolves.toBeUndefined();
  });
});

describe('as a stream', () => {
  it('finishes when every row is stored', async () => {
    const table = await create();
    const writer = await table.writer({ bufferBytes: 1 << 16 });
    await pipeline(Readable.from(range(3000, (id) => ({ id }))), writer.toWritable());
    expect([writer.report.written, (await stored(table)).length]).toEqual([3000, 3000]);
  });

  it('fails the pipeline on a bad row, or on an abort while it is idle', async () => {
    const table = await create();
    const bad = await errorOf(pipeline(Readable.from([{ id: 1 }, {}]), (await table.writer()).toWritable()));
    expect(bad.failures[0].index).toBe(1);
    const idle = await table.writer({ signal: AbortSignal.timeout(100) });
    expect(
      (await errorOf(pipeline(new Readable({ objectMode: true, read() {} }), idle.toWritable()))).code,
    ).toBe('ABORTED');
  });

  it('sends what it has taken when its source fails', async () => {
    const table = await create();
    const writer = await table.writer();
    async function* broken() {
      yield { id: 1 };
      throw new Error('source broke');
    }
    expect((await errorOf(pipeline(broken, writer.toWritable()))).message).toBe('source broke');
    expect(outcomes(await writer.close())).toEqual({ written: 1 });
  });
});
