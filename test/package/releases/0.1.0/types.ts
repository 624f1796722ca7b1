// Compiled by package.test.js against the built declarations. Each @ts-expect-error must be an error.
import { type Client, defaultMapper, type Failure, Row, type SaveReport } from 'ringwire';
import * as ringwire from 'ringwire';
import { load, type LoadReport, unload } from 'ringwire/files';
import { decodeValue, FrameEncoder, parseType } from 'ringwire/protocol';
import { openSql } from 'ringwire/sql';

interface Visit {
  userId: number;
  page: string;
  seenAt: Date;
  life?: number;
}

class Bean {
  #word = '';
  getWord(): string {
    return this.#word;
  }
}

type Same<A, B> = [A] extends [B] ? ([B] extends [A] ? true : false) : false;
declare function has<Expected>(): <Actual>(value: Actual, same: Same<Actual, Expected>) => void;

export async function check(db: Client, rows: Visit[]): Promise<void> {
  const visits = db.table<Visit>('shop.visits', { write: { ttl: { from: 'life' } } });
  const onError = (failure: Failure) => console.log(failure.index);
  has<SaveReport>()(await visits.save(rows, { timestamp: { from: 'seenAt' }, onError }), true);
  await visits.save([{ userId: 1, page: null }, [1, 'a']], {
    columns: ['user_id', { column: 'url', from: 'page' }],
  });
  await db.table('shop.any').save(rows, { ttl: { from: 'whatever' } });
  await db.table<Bean>('shop.words').save([new Bean()], { columns: [{ column: 'w', from: 'word' }] });

  // @ts-expect-error no such property
  await visits.save(rows, { columns: [{ column: 'url', from: 'pgae' }] });
  // @ts-expect-error no such property
  await visits.save(rows, { ttl: { from: 'lif' } });
  // @ts-expect-error no such property
  db.table<Visit>('shop.visits', { write: { timestamp: { from: 'seen' } } });
  // @ts-expect-error no such property
  await visits.delete(rows, { keyColumns: [{ column: 'user_id', from: 'user' }] });
  // @ts-expect-error a method is no property
  await db.table<Bean>('shop.words').save([], { ttl: { from: 'getWord' } });
  // @ts-expect-error a number is no write time
  await visits.save(rows, { timestamp: Date.now() });
  // @ts-expect-error a value of the wrong type
  await visits.save([{ userId: 'one' }]);
  // @ts-expect-error no such option
  await visits.save(rows, { ifNotExist: true });
  // @ts-expect-error no such property
  visits.scan({ select: ['pages'] });
  // @ts-expect-error no such property
  visits.scan({ where: { user: 1 } });
  // @ts-expect-error no such property
  await visits.count({ where: { user: 1 } });
  // @ts-expect-error no such operator
  visits.scan({ where: { userId: { gtt: 1 } } });
  // @ts-expect-error no such property of the keys
  visits.join([{ id: 1 }], { on: [{ column: 'user_id', from: 'di' }] });

  has<Visit[]>()(
    await visits.scan({ where: { userId: { in: [1] }, seenAt: { gt: new Date() } } }).toArray(),
    true,
  );
  has<unknown[][]>()(await visits.scan({ as: 'array' }).toArray(), true);
  has<Bean[]>()(await visits.scan({ as: Bean }).toArray(), true);
  has<Row[]>()(await visits.scan({ as: Row, select: ['page'] }).toArray(), true);
  has<string[]>()(
    await visits.scan({ select: ['page'], rowReader: () => (values) => values.join() }).toArray(),
    true,
  );
  has<Bean[]>()(
    await db
      .table('shop.words', { mapper: defaultMapper(Bean) })
      .scan()
      .toArray(),
    true,
  );
  has<{ page: string; at: bigint | null }[]>()(
    await visits.scan({ select: ['page', { writetime: 'page', as: 'at' }] }).toArray(),
    true,
  );
  has<[number, Visit][]>()(await visits.join([1]).toArray(), true);
  has<[number, Visit | null][]>()(await visits.join([1], { type: 'left' }).toArray(), true);
  has<Record<string, unknown>[]>()((await db.execute('SELECT …')).rows, true);
  has<Bean[]>()((await db.execute('SELECT …', [], { as: Bean })).rows, true);
}

export async function checkOtherEntries(db: Client): Promise<void> {
  const sql = await openSql({ catalogs: { shop: db } });
  const visits = await sql.table<Visit>('shop.visits');
  has<ringwire.Table<Visit>>()(visits, true);
  has<{ n: bigint }[]>()((await sql.query<{ n: bigint }>('SELECT …')).rows, true);
  has<LoadReport>()(await load(visits, 'visits.csv'), true);
  decodeValue(parseType('int'), Buffer.alloc(4));

  // @ts-expect-error no such property
  await unload(visits, process.stdout, { select: ['pages'] });
  // @ts-expect-error only `connect` makes a client
  new ringwire.Client();
  // @ts-expect-error values are cells
  new FrameEncoder(5).add(0, { kind: 'query', cql: '', consistency: 'ONE', values: { count: 1 } });
}

// Its declaration has to name each of these types.
export const inferred = async (db: Client) => ({
  rows: await db
    .table<Visit>('shop.visits')
    .scan({ select: ['page'] })
    .toArray(),
  writer: await db.table<Visit>('shop.visits').writer(),
  columns: (await db.execute('SELECT …')).columns,
  indexes: (await db.table('shop.visits').schema()).indexes,
  latency: db.metrics().nodes[0]?.latencyMs,
});
