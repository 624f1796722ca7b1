import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { inspect } from 'node:util';
import { openSql } from 'ringwire/sql';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { splitStatements } from '../../src/sql/index.js';
import { errorOf, range, stableValue, simple, toArray, useKeyspace } from '../support/database.js';
import { runProgram } from '../support/program.js';
import { isRead } from '../support/proxy.js';
import { useSql } from '../support/sql.js';

const space = await useKeyspace();
const ring = await useKeyspace('threeNodes', simple(1));
const { db, keyspace, url } = space;
const { proxied } = await useSql(space);

const CATALOG = 'com.datastax.spark.connector.datasource.CassandraCatalog';
const kv = await space.create('(k int PRIMARY KEY, v int)');
await kv.save(range(3, (i) => ({ k: i, v: i * 10 })));
const big = await space.create('(k int PRIMARY KEY, v int)');
await big.save(range(3000, (k) => ({ k, v: k })));

async function open(options = { catalogs: { c: { url, keyspace } } }) {
  const sql = await openSql(options);
  onTestFinished(() => sql.close());
  const rows = async (text, more) => (await sql.query(text, [], { as: 'array', ...more })).rows;
  const refuses = async (text, code, message) =>
    expect(await errorOf(sql.query(text))).toMatchObject({ code, message: expect.stringMatching(message) });
  return { sql, rows, refuses };
}

/** The engine's files go there during this test. */
function temporaryFolder() {
  const folder = mkdtempSync(path.join(tmpdir(), 'sql-test-'));
  vi.stubEnv('TMPDIR', folder);
  onTestFinished(() => {
    vi.unstubAllEnvs();
    rmSync(folder, { recursive: true });
  });
  return folder;
}

describe('catalogs', () => {
  it('joins two clusters, and copies from one to the other', async () => {
    const names = await ring.create('(k int PRIMARY KEY, name text)');
    await names.save([
      { k: 1, name: 'one' },
      { k: 5, name: 'five' },
    ]);
    const { sql, rows, refuses } = await open({ catalogs: { one: url, ring: ring.url } });
    const [a, b] = [`one.${keyspace}.t1`, `ring.${ring.keyspace}.t1`];
    for (const directJoinSetting of ['on', 'off']) {
      expect(await rows(`SELECT v, name FROM ${a} JOIN ${b} USING (k)`, { directJoinSetting })).toEqual([
        [10, 'one'],
      ]);
    }
    await sql.query(`INSERT INTO ${b} SELECT k, 'new' FROM ${a} WHERE k = 2`);
    expect(await ring.stored(names)).toContainEqual({ k: 2, name: 'new' });

    expect((await sql.query('SHOW CATALOGS')).rows).toEqual([{ catalog: 'one' }, { catalog: 'ring' }]);
    await refuses(`SELECT * FROM ${keyspace}.t1`, 'SQL_INVALID', /no current catalog/);
    await refuses(`SELECT * FROM rign.${keyspace}.t1`, 'SQL_INVALID', /Did you mean "ring"/);
    await sql.query(`USE ONE.${keyspace.toUpperCase()}`);
    expect((await sql.query('SHOW CURRENT NAMESPACE')).rows).toEqual([
      { catalog: 'one', namespace: keyspace },
    ]);
    await refuses('SELECT * FROM ring.t1', 'SQL_INVALID', /"ring" is a catalog/);
    await sql.query('CREATE TEMP VIEW mine AS SELECT v FROM T1 WHERE k = 1');
    await sql.query("SET CATALOG 'ring'");
    await refuses('SHOW TABLES', 'SQL_INVALID', /no current keyspace/);
    await sql.query(`USE NAMESPACE ${ring.keyspace}`);
    expect(await rows('SELECT v, name FROM mine, t1 WHERE k = 5')).toEqual([[10, 'five']]);
  });

  it("takes them from Spark's keys", async () => {
    const [host, port] = db.nodes[0].address.split(':');
    const { sql, rows } = await open({
      conf: {
        'spark.sql.extensions': 'com.datastax.spark.connector.CassandraSparkExtensions',
        'spark.cassandra.connection.host': host,
        'spark.cassandra.connection.port': port,
        'spark.sql.catalog.a': CATALOG,
        'spark.sql.catalog.a.defaultNamespace': keyspace,
        'spark.sql.catalog.b': CATALOG,
        'spark.sql.catalog.b.spark.cassandra.connection.host': ring.db.nodes[0].address,
        'spark.sql.defaultCatalog': 'a',
      },
    });
    expect(await rows('SELECT count(*) FROM t1')).toEqual([[3n]]);
    expect(await sql.catalog('b').listNamespaces()).toContain(ring.keyspace);
    await sql.query('USE b');
    expect(await (await sql.table({ keyspace, table: 't1' })).count()).toBe(3);
  });

  it('connects on first use, and again after a failure', async () => {
    const { proxy } = await space.proxied();
    let isUp = false;
    const translateAddress = (address) =>
      isUp ? proxy.connectOptions.translateAddress(address) : '127.0.0.1:1';
    const { rows } = await open({ catalogs: { c: { ...proxy.connectOptions, keyspace, translateAddress } } });
    expect(await rows('WITH t AS (SELECT 1) SELECT * FROM t')).toEqual([[1]]);
    expect((await errorOf(rows('SHOW TABLES'))).code).toBe('NO_NODE_AVAILABLE');
    isUp = true;
    expect(await rows("SHOW TABLES LIKE 't1'")).toEqual([[keyspace, 't1', false]]);
  });

  it("leaves the user's client open", async () => {
    const { sql, rows } = await open({ catalogs: { c: db } });
    expect(await rows('SELECT count(*) FROM t1')).toEqual([[3n]]);
    await sql.close();
    expect((await errorOf(rows('SELECT 1'))).code).toBe('CLOSED');
    expect(await kv.count()).toBe(3);
  });

  it('prefers an exact name, and does not choose between two others', async () => {
    await db.execute('CREATE TABLE "Ab" (upper int PRIMARY KEY)');
    await db.execute('CREATE TABLE ab (lower int PRIMARY KEY)');
    const { rows, refuses } = await open();
    expect([await rows('SHOW COLUMNS IN Ab'), await rows('SHOW COLUMNS IN ab')]).toEqual([
      [['upper']],
      [['lower']],
    ]);
    await refuses('DROP TABLE AB', 'SQL_INVALID', /could be "Ab" or "ab"/);
  });

  it.each([
    [{ catalog: {} }, /Did you mean "catalogs"/],
    [{ catalogs: { c: 5 } }, /catalogs.c" must be a URL/],
    [{ catalogs: { c: { url, directJoinSetting: 'yes' } } }, /catalogs.c.directJoinSetting/],
    [{ catalogs: { shop: url }, defaultCatalog: 'shp' }, /Did you mean "shop"/],
    [{ memoryBytes: 5 }, /memoryBytes/],
    [{ catalogs: { c: 'http://127.0.0.1' } }, /Catalog "c": The URL/],
    [{ catalogs: { c: { url, keyspce: 'x' } } }, /Catalog "c".*Did you mean "keyspace"/],
    [{ conf: { 'spark.cassandra.connection.hots': '127.0.0.1' } }, /Did you mean/],
    [{ conf: { 'spark.cassandra.input.fetch.sizeInRows': 0 } }, /whole number/],
    [{ conf: { directJoinSeting: 'on' } }, /Did you mean "directJoinSetting"/],
    [{ conf: { directJoinSizeRatio: 'big' } }, /must be a number/],
    [{ conf: { ttl: -1 } }, /not a TTL/],
    [{ conf: { 'spark.sql.catalog.c': 'other.Catalog' } }, /must be com.datastax/],
    [{ conf: { 'spark.sql.catalog.c.ttl': 1 } }, /is not set/],
    [{ conf: { 'spark.sql.extensions': 'other' } }, /can name only/],
    [{ conf: { 'spark.sql.ansi.enabled': true } }, /not supported/],
  ])('refuses the options %j', async (options, message) => {
    expect((await errorOf(openSql(options))).message).toMatch(message);
  });

  it('shows no password', async () => {
    const { sql } = await open({
      catalogs: { c: 'cassandra://me:hunter2@127.0.0.1:1' },
      conf: { 'spark.cassandra.auth.password': 'hunter2' },
    });
    const outcomes = await Promise.allSettled([
      ...[
        'SET',
        'SET spark.cassandra.auth.password',
        'SET spark.cassandra.auth.password=hunter2',
        'SET spark.sql.catalog.x=cassandra://me:hunter2@127.0.0.1:1',
        'SHOW NAMESPACES IN c',

        "CREATE TEMP VIEW v USING cassandra OPTIONS (catalog 'c', keyspace 'k', table 't', spark.cassandra.auth.password 'hunter2')",
        'CREATE TEMP VIEW v USING cassandra OPTIONS (spark.cassandra.auth.password hunter2)',
      ].map((text) => sql.query(text)),
      openSql('cassandra://me:hunter2@127.0.0.1:1'),
      openSql({ catalogs: { d: 'cassandra://me:hunter2@' } }),
      openSql({ catalogs: 'cassandra://me:hunter2@127.0.0.1:1' }),
    ]);
    expect(outcomes.filter(({ status }) => status === 'rejected')).toHaveLength(9);
    expect(inspect([outcomes, sql, sql.catalog('c')], { depth: null })).not.toContain('hunter2');
  });
});

describe('settings', () => {
  const writeTime = async (k) =>
    (await db.execute('SELECT writetime(v) AS w FROM t2 WHERE k = ?', [k])).rows[0].w;

  it.each([
    ['writetime', 0],
    ['spark.cassandra.output.timestamp', 10],
  ])('takes the nearest %s', async (name, first) => {
    // Each is later than the time at which the rows were first written.
    const at = (level) => 2n ** 60n + BigInt(level);
    const conf = (level) => ({ [name]: at(level) });
    const client = await space.client({ write: { timestamp: at(6) } });
    const { sql } = await open({
      catalogs: { plain: url, own: { url, conf: conf(2) }, lent: db, opinionated: client },
      conf: conf(1),
    });
    let k = first;
    const insert = async (into, options) => {
      await sql.query(`INSERT INTO ${into} VALUES (${++k}, ${k})`, [], options);
      return writeTime(k);
    };
    const table = `${keyspace}.t2`;
    expect(await insert(`plain.${table}`)).toBe(at(1));
    expect(await insert(`lent.${table}`)).toBe(at(1));
    expect(await insert(`opinionated.${table}`)).toBe(at(6));
    expect(await insert(`own.${table}`)).toBe(at(2));
    await sql.query(`SET ${name} = ${at(3)}`);
    expect(await insert(`own.${table}`)).toBe(at(3));
    await sql.query(
      `CREATE TEMP VIEW v USING cassandra OPTIONS (catalog 'own', keyspace '${keyspace}', table 't2', ${name} '${at(4)}')`,
    );
    expect(await insert('v')).toBe(at(4));
    expect(await insert('v', { conf: conf(5) })).toBe(at(5));
    await sql.query('RESET');
    await (await sql.table(`own.${table}`)).save([{ k: ++k, v: k }]);
    expect(await writeTime(k)).toBe(at(2));
  });

  it('steers the plan', async () => {
    const { sql, rows } = await open({ catalogs: { c: { url, keyspace, directJoinSetting: 'on' } } });
    const plan = async (options) =>
      (await rows('EXPLAIN SELECT * FROM t1 JOIN t2 USING (k) WHERE t2.k = 1', options))[0][0];
    const join = async () => (await rows('EXPLAIN SELECT * FROM t1 JOIN t2 ON t1.v = t2.k'))[0][0];
    expect(await join()).toContain('Direct Join');
    expect((await sql.query('SET DIRECTJOINSETTING=off;')).rows).toEqual([
      { key: 'directJoinSetting', value: 'off' },
    ]);
    expect(await join()).not.toContain('Direct Join');
    expect(await plan()).toMatch(/Cassandra Filters: \[[^\]]/);
    expect(await plan({ pushdown: false })).not.toMatch(/Cassandra Filters: \[[^\]]/);
    expect(await rows('SET')).toEqual([['directJoinSetting', 'off']]);
    expect(await rows('SET pushdown')).toEqual([['pushdown', 'true']]);
  });

  it('keeps no setting that is wrong, or would change answers', async () => {
    const { rows, refuses } = await open();
    await refuses('SET spark.cassandra.input.consistency.levl=ONE', 'INVALID_ARGUMENT', /Did you mean/);
    await refuses('SET spark.sql.caseSensitive=true', 'SQL_UNSUPPORTED', /always false/);
    await refuses("SET TIME ZONE 'Europe/Paris'", 'SQL_UNSUPPORTED', /always UTC/);
    await refuses('SET ttl=1; SELECT 1', 'SQL_SYNTAX', /end of the statement/);
    expect(await rows('SET')).toEqual([]);
    expect(await rows('SET spark.sql.session.timeZone=UTC')).toHaveLength(1);
  });
});

describe('views', () => {
  it('defines, replaces, lists and drops them', async () => {
    const { sql, rows, refuses } = await open();
    await sql.query('CREATE TEMPORARY VIEW a (x, y) AS SELECT * FROM t1');
    await sql.query('CREATE TEMPORARY VIEW b AS SELECT y FROM A WHERE x = 2');
    expect(await rows('SELECT b.y FROM b')).toEqual([[20]]);
    await refuses('CREATE TEMP VIEW A AS SELECT 1', 'ALREADY_EXISTS', /OR REPLACE/);
    await refuses('CREATE OR REPLACE TEMP VIEW a AS SELECT 2 AS x, y FROM b', 'SQL_INVALID', /read itself/);
    await refuses('CREATE TEMP VIEW p AS SELECT :p', 'SQL_UNSUPPORTED', /parameter/);
    await refuses('CREATE TEMP VIEW p AS SELECT 1 AS x, 2 AS X', 'SQL_INVALID', /two columns/);
    await refuses('INSERT INTO a VALUES (1, 1)', 'SQL_INVALID', /temporary view/);
    await sql.query('CREATE OR REPLACE TEMP VIEW a AS WITH b AS (SELECT 2 AS x, 7 AS y) SELECT * FROM b');
    expect(await rows('SELECT * FROM b')).toEqual([[7]]);
    expect(await rows('DESCRIBE b')).toEqual([['y', 'int', null]]);
    expect((await sql.query("SHOW VIEWS LIKE 'b'")).rows).toEqual([
      { namespace: '', viewName: 'b', isTemporary: true },
    ]);
    await sql.query('DROP VIEW a');
    await sql.query('DROP VIEW IF EXISTS a');
    await refuses('SELECT * FROM b', 'NO_SUCH_TABLE', /no temporary view A/);
  });

  it('keeps the columns that a * had', async () => {
    const { sql } = await open();
    sql.register('r', [{ a: 1, b: 2 }]);
    await sql.query('CREATE TEMP VIEW v AS SELECT * FROM r');
    sql.register('r', [{ b: 4, c: 5, a: 3 }]);
    expect((await sql.query('SELECT * FROM v')).rows).toEqual([{ a: 3n, b: 4n }]);
  });

  it('registers rows, awaited or not', async () => {
    const { sql, rows, refuses } = await open();
    async function* slowly(items) {
      for (const item of items) yield await new Promise((resolve) => setTimeout(resolve, 20, item));
    }
    sql.register('t2', slowly([{ k: '1' }, { k: '2' }]), { types: { k: 'int' } });
    expect(await rows('SELECT v FROM t2 JOIN t1 USING (k) ORDER BY v')).toEqual([[10], [20]]);
    sql.register('bad', slowly([5]));
    await refuses('SELECT * FROM bad', 'INVALID_VALUE', /not an object/);
    expect((await errorOf(sql.register('bad', []))).message).toMatch(/no row/);
  });

  it('reads files', async () => {
    const file = path.join(temporaryFolder(), "it's.csv");
    writeFileSync(file, 'k,name\n1,one\n');
    const { sql, rows, refuses } = await open();
    expect(await rows(`SELECT _c1 FROM csv.\`${file}\``)).toEqual([['name'], ['one']]);
    await sql.query(`CREATE TEMP VIEW f USING csv OPTIONS (path "${file}", header true)`);
    expect(await rows('SELECT name FROM f')).toEqual([['one']]);
    await refuses(`SELECT * FROM parquet.\`${file}.no\``, 'SQL_INVALID', /cannot be read/);
    await refuses(`SELECT * FROM json.\`${file}\``, 'SQL_UNSUPPORTED', /json/);
    await refuses(`INSERT INTO csv.\`${file}\` VALUES (1, 1)`, 'SQL_INVALID', /is a file/);
  });

  it.each([
    'CACHE TABLE t1',
    'UNCACHE TABLE t1',
    'REFRESH TABLE t1',
    'DELETE FROM t1',
    'CREATE VIEW v AS SELECT 1',
    'EXPLAIN USE c',
  ])('refuses %s by name', async (text) =>
    (await open()).refuses(text, 'SQL_UNSUPPORTED', /is not supported/),
  );
});

describe('results', () => {
  it('loses no value to a name', async () => {
    const { sql } = await open();
    const { rows, columns } = await sql.query(
      'SELECT 1 AS a, 2 AS a, 3 AS a_1, 4 AS A, 5 AS __proto__, 6 AS a',
    );
    expect(Object.entries(rows[0]).join(' ')).toBe('a,1 a_2,2 a_1,3 A,4 __proto__,5 a_3,6');
    expect(columns.map(({ name }) => name)).toEqual(Object.keys(rows[0]));
  });

  it('reads no faster than the rows are taken', async () => {
    const { sql, proxy } = await proxied();
    const reads = () => proxy.requests.filter(isRead).length;
    const stream = sql.stream(`SELECT * FROM c.${keyspace}.t2`, [], {
      read: { pageSize: 10, concurrency: 1, bufferBytes: 100 },
    });
    expect(await stableValue(reads)).toBe(0);
    await stream.next();
    expect(await stableValue(reads)).toBeLessThan(50);
    expect(await toArray(stream)).toHaveLength(2999);
  });

  const ENDLESS = 'SELECT id FROM range(1000000000000)';

  it('frees the engine when the loop is left', async () => {
    const folder = temporaryFolder();
    const { sql } = await open();
    for await (const row of sql.stream(ENDLESS)) {
      expect([row, readdirSync(folder).length]).toEqual([{ id: 0n }, 1]);
      break;
    }
    expect(readdirSync(folder)).toEqual([]);
  });

  it.each(['ABORTED', 'CLOSED'])('ends a busy query and a stream that nobody reads with %s', async (code) => {
    const folder = temporaryFolder();
    const { sql } = await open();
    const controller = new AbortController();
    const { signal } = controller;
    const stream = sql.stream(ENDLESS, [], { signal });
    await stream.next();
    const busy = errorOf(sql.query(`SELECT count(*) FROM (${ENDLESS}) WHERE id % 7 = 9`, [], { signal }));
    await vi.waitFor(() => expect(readdirSync(folder)).toHaveLength(2), 30_000);
    if (code === 'CLOSED') await sql.close();
    else controller.abort();
    expect((await busy).code).toBe(code);
    await vi.waitFor(() => expect(readdirSync(folder)).toEqual([]), 30_000);
    expect((await errorOf(toArray(stream))).code).toBe(code);
  });

  it('changes nothing once it is aborted', async () => {
    const { sql } = await open();
    const controller = new AbortController();
    const dropping = errorOf(sql.query('DROP TABLE t1', [], { signal: controller.signal }));
    controller.abort();
    expect((await dropping).code).toBe('ABORTED');
    expect(await kv.count()).toBe(3);
  });

  it('needs no engine for schema statements, and lets the process end', async () => {
    const result = await runProgram(`
      import { createRequire } from 'node:module';
      import { openSql } from 'ringwire/sql';
      const hasEngine = () => Object.keys(createRequire(process.cwd() + '/').cache).some((file) => file.includes('duckdb'));
      const sql = await openSql({ catalogs: { c: '${url}/${keyspace}' } });
      for (const text of ['CREATE TABLE own (k INT) PARTITIONED BY (k)', 'DESCRIBE own', 'SHOW TABLES']) await sql.query(text);
      const before = hasEngine();
      await sql.stream('SELECT * FROM t2 ORDER BY k').next();
      await sql.stream('SELECT * FROM t2').next();
      sql.register('endless', (async function* () { for (;;) yield await new Promise((go) => setTimeout(go, 5, [1])); })());
      await sql[Symbol.asyncDispose]();
      console.log(JSON.stringify([before, hasEngine()]));`);
    expect(result).toEqual([false, true]);
  });
});

describe('for a shell', () => {
  it.each([
    ["SELECT ';' -- ;\n; /* ; */ ;USE `a;b`; -- end", ["SELECT ';' -- ;\n", 'USE `a;b`'], undefined],
    ['SELECT 1; SELECT', ['SELECT 1'], 'SELECT'],
    ["SELECT 'a;\nb", [], "SELECT 'a;\nb"],
    ['SELECT 1; /* open;', ['SELECT 1'], '/* open;'],
    ["SELECT\r\n é @ ';\\UFFFFFFFF' \\; #;", ["SELECT\r\n é @ ';\\UFFFFFFFF' \\", '#'], undefined],
  ])('splits %j', (script, statements, rest) => {
    const pieces = splitStatements(script);
    expect([pieces.statements.map(({ text }) => text), pieces.rest?.text]).toEqual([statements, rest]);
  });

  it('completes names', async () => {
    const { sql } = await open();
    expect(await sql.completions('', `c.${keyspace}`)).toEqual([`c.${keyspace}`]);
    expect(await sql.completions('', `c.${keyspace}.T`)).toEqual([`c.${keyspace}.t1`, `c.${keyspace}.t2`]);
    expect(await sql.completions('SELECT x. FROM t1 AS x', 'x.')).toEqual(['x.k', 'x.v']);
    expect(await sql.completions('SEL', 'SEL')).toEqual(['SELECT']);
    expect(await sql.completions('', 'no.such.')).toEqual([]);
    expect((await sql.query("SHOW FUNCTIONS LIKE 'coun*t'")).rows).toEqual([{ function: 'count' }]);
  });
});
