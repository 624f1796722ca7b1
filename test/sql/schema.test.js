// The tests of this file build on each other, as schema changes are slow.
import { afterAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { errorOf, range, useKeyspace } from '../support/database.js';
import { forge } from '../support/proxy.js';
import { useSql } from '../support/sql.js';
import { replies } from '../support/wire.js';

const space = await useKeyspace();
const { db } = space;
const { sql, rows, plan, proxied } = await useSql(space);
const { dataCenter } = db.nodes[0];
const [lab, nts] = [`${space.keyspace}_Lab`, `${space.keyspace}_nts`];
const table = `c.${lab}.testTable`;
afterAll(async () => {
  for (const name of [lab, nts]) await db.execute(`DROP KEYSPACE IF EXISTS "${name}"`);
});

const stored = async (from, keyspace, name) => {
  const cql = `SELECT * FROM system_schema.${from} WHERE keyspace_name = ?${name ? ' AND table_name = ?' : ''}`;
  return (await db.execute(cql, name ? [keyspace, name] : [keyspace])).rows;
};
const keyspaceOf = async (name) => {
  const [row] = await stored('keyspaces', name);
  return row && { ...Object.fromEntries(row.replication), durable: row.durable_writes };
};
const columnsOf = async (name) =>
  Object.fromEntries(
    (await stored('columns', lab, name)).map((row) => [
      row.column_name,
      row.kind === 'regular' ? row.type : `${row.type} ${row.kind} ${row.position} ${row.clustering_order}`,
    ]),
  );
const refuses = async (text, code, message) =>
  expect(await errorOf(sql.query(text))).toMatchObject({ code, message: expect.stringMatching(message) });

describe('keyspaces', () => {
  const create = `${lab} WITH DBPROPERTIES (class='SimpleStrategy', replication_factor='5')`;

  it('creates one, once', async () => {
    await sql.query(`CREATE DATABASE IF NOT EXISTS c.${create}`);
    expect(await keyspaceOf(lab)).toEqual({
      class: 'org.apache.cassandra.locator.SimpleStrategy',
      replication_factor: '5',
      durable: true,
    });
    await sql.query(`CREATE DATABASE IF NOT EXISTS c.${create.replace("'5'", "'3'")}`);
    await refuses(`CREATE NAMESPACE c.${create}`, 'ALREADY_EXISTS', /already exists/);
    expect((await sql.query(`DESCRIBE NAMESPACE EXTENDED c.${lab.toLowerCase()}`)).rows).toEqual([
      { info_name: 'Catalog Name', info_value: 'c' },
      { info_name: 'Namespace Name', info_value: lab },
      {
        info_name: 'Properties',
        info_value: '((class,SimpleStrategy), (durable_writes,true), (replication_factor,5))',
      },
    ]);
  });

  it('alters only what is named', async () => {
    await sql.query(`ALTER NAMESPACE c.${lab} SET DBPROPERTIES (replication_factor='2')`);
    expect(await keyspaceOf(lab)).toMatchObject({
      class: expect.stringMatching(/Simple/),
      replication_factor: '2',
    });
    await refuses(
      `ALTER NAMESPACE c.${lab} SET DBPROPERTIES (class='2')`,
      'SQL_INVALID',
      /must be SimpleStrategy or/,
    );
    await sql.catalog().alterNamespace(lab, { class: 'networktopologystrategy', [dataCenter]: 1 });
    expect(await keyspaceOf(lab)).toEqual({
      class: 'org.apache.cassandra.locator.NetworkTopologyStrategy',
      [dataCenter]: '1',
      durable: true,
    });
  });

  it('replicates by data centre, and drops an empty one', async () => {
    const { warnings } = await sql.query(
      `CREATE DATABASE c.${nts} COMMENT 'x' WITH DBPROPERTIES (class='NetworkTopologyStrategy', '${dataCenter}'='1', durable_writes=false)`,
    );
    expect(warnings).toContainEqual(expect.stringMatching(/keeps no comment/));
    expect(await keyspaceOf(nts)).toMatchObject({ [dataCenter]: '1', durable: false });
    await sql.query(`ALTER DATABASE c.${nts} SET DBPROPERTIES (replication_factor=2)`);
    expect(await keyspaceOf(nts)).toMatchObject({ [dataCenter]: '2', durable: false });
    await sql.query(`DROP DATABASE c.${nts}`);
    expect(await keyspaceOf(nts)).toBeUndefined();
    await sql.query(`DROP DATABASE IF EXISTS c.${nts}`);
  });

  it.each([
    ['', /needs the property "class"/],
    ["class='foobar'", /not "foobar"/],
    ["class='SimpleStrategy'", /needs replication_factor/],
    ["class='NetworkTopologyStrategy'", /needs a number of replicas/],
    ["class='SimpleStrategy', replication_factr=1", /Did you mean "replication_factor"/],
    [`class='NetworkTopologyStrategy', '${dataCenter}x'=1`, `Did you mean "${dataCenter}"`],
    [`class='SimpleStrategy', replication_factor="1'} AND durable_writes=false --"`, /number of replicas/],
    ["class='SimpleStrategy', replication_factor=1, durable_writes='no'", /true or false/],
  ])('refuses the properties (%s)', (properties, message) =>
    refuses(
      `CREATE DATABASE c.${nts} ${properties && `WITH DBPROPERTIES (${properties})`}`,
      'SQL_INVALID',
      message,
    ),
  );

  it('lists them, and none inside one', async () => {
    expect((await sql.query(`SHOW DATABASES IN c LIKE '${space.keyspace}_*|*SYSTEM_sch*a'`)).rows).toEqual([
      { namespace: lab },
      { namespace: 'system_schema' },
    ]);
    expect(await rows(`SHOW NAMESPACES IN c.${lab}`)).toEqual([]);
    for (const text of [
      'SHOW NAMESPACES IN',
      'SHOW TABLES IN',
      'USE',
      'DROP NAMESPACE',
      'DESCRIBE NAMESPACE',
    ]) {
      await refuses(`${text} c.${nts}`, 'NO_SUCH_KEYSPACE', /does not exist/);
    }
  });
});

describe('tables', () => {
  const create = `${table} (key_1 Int, key_2 Int, key_3 Int, cc1 STRING, cc2 String, cc3 String, value String)
    USING cassandra PARTITIONED BY (key_1, key_2, key_3) COMMENT "it's; AND cdc = true"
    TBLPROPERTIES (clustering_key='cc1.asc, cc2.desc, cc3.asc', default_time_to_live='33',
      compaction='{class=SizeTieredCompactionStrategy,bucket_high=1001}')`;

  it('creates one with its key and options', async () => {
    expect((await sql.query(`CREATE TABLE ${create}`)).warnings).toEqual([]);
    expect(await columnsOf('testTable')).toEqual({
      key_1: 'int partition_key 0 none',
      key_2: 'int partition_key 1 none',
      key_3: 'int partition_key 2 none',
      cc1: 'text clustering 0 asc',
      cc2: 'text clustering 1 desc',
      cc3: 'text clustering 2 asc',
      value: 'text',
    });
    const [row] = await stored('tables', lab, 'testTable');
    expect(row).toMatchObject({ default_time_to_live: 33, comment: "it's; AND cdc = true" });
    expect(row.compaction.get('bucket_high')).toBe('1001');
    await sql.query(`CREATE TABLE IF NOT EXISTS ${create}`);
    await refuses(
      `CREATE TABLE ${create.replace('testTable', 'TESTTABLE')}`,
      'ALREADY_EXISTS',
      /"testTable" already/,
    );
  });

  it('shows and describes it', async () => {
    expect((await sql.query(`SHOW TABLES FROM c.${lab} LIKE 'test*'`)).rows).toEqual([
      { namespace: lab, tableName: 'testTable', isTemporary: false },
    ]);
    expect(Object.fromEntries(await rows(`SHOW TBLPROPERTIES ${table}`))).toMatchObject({
      clustering_key: '[cc1.ASC,cc2.DESC,cc3.ASC]',
      compaction: expect.stringMatching(/^\{bucket_high=1001,class=/),
    });
    expect((await sql.query(`SHOW TBLPROPERTIES ${table} ('default_time_to_live')`)).rows).toEqual([
      { key: 'default_time_to_live', value: '33' },
    ]);
    expect((await rows(`SHOW COLUMNS IN testtable IN c.${lab}`)).join()).toBe(
      'key_1,key_2,key_3,cc1,cc2,cc3,value',
    );
    expect((await rows(`DESCRIBE ${table}`)).slice(6, 10)).toEqual([
      ['value', 'string', null],
      ['# Partition Information', '', ''],
      ['# col_name', 'data_type', 'comment'],
      ['key_1', 'int', null],
    ]);
    expect(await rows(`DESC TABLE EXTENDED ${table}`)).toContainEqual(['Name', table, '']);
    expect(await rows(`DESC ${table} CC1`)).toContainEqual(['data_type', 'string']);
    await refuses(`DESCRIBE ${table}s`, 'NO_SUCH_TABLE', /Did you mean .*"testTable"/);
  });

  it('alters it', async () => {
    await sql.query(`ALTER TABLE ${table} ADD COLUMNS (newCol INT, other ARRAY<DATE>)`);
    expect(await columnsOf('testTable')).toMatchObject({ newCol: 'int', other: 'list<date>' });
    await sql.query(`ALTER TABLE ${table} DROP COLUMNS IF EXISTS (VALUE, other, absent)`);
    expect(Object.keys(await columnsOf('testTable')).join()).toBe('cc1,cc2,cc3,key_1,key_2,key_3,newCol');
    await sql.query(`ALTER TABLE ${table} SET TBLPROPERTIES (gc_grace_seconds='22', caching='[keys=NONE]')`);
    await sql.query(`COMMENT ON TABLE ${table} IS "o'clock"`);
    const [row] = await stored('tables', lab, 'testTable');
    expect(row).toMatchObject({ gc_grace_seconds: 22, default_time_to_live: 33, comment: "o'clock" });
    expect(row.caching.get('keys')).toBe('NONE');
  });

  it('checks all changes before it makes one', async () => {
    const changes = { properties: { gc_grace_seconds: 1 }, dropColumns: ['key_1'] };
    expect((await errorOf(sql.catalog('c').alterTable(lab, 'testTable', changes))).message).toMatch(
      /primary key/,
    );
    expect(await sql.catalog('c').tableProperties(lab, 'testTable')).toMatchObject({
      gc_grace_seconds: '22',
    });
  });

  it.each([
    ['DROP COLUMN cc1', 'SQL_INVALID', /primary key/],
    ['DROP COLUMN newCl', 'NO_SUCH_COLUMN', /Did you mean "newCol"/],
    ['ADD COLUMN NEWCOL INT', 'ALREADY_EXISTS', /"newCol"/],
    ["SET TBLPROPERTIES (gc_grace_second='1')", 'SQL_INVALID', /Did you mean "gc_grace_seconds"/],
    ["SET TBLPROPERTIES (created_by='me')", 'SQL_INVALID', /no table property "created_by"/],
    ["SET TBLPROPERTIES (clustering_key='cc1')", 'SQL_INVALID', /fixed/],
    ["SET TBLPROPERTIES (gc_grace_seconds='1 AND cdc = true')", 'SYNTAX_ERROR', /1 AND cdc = true/],
    ['RENAME TO other', 'SQL_UNSUPPORTED', /RENAME/],
    ["UNSET TBLPROPERTIES ('comment')", 'SQL_UNSUPPORTED', /UNSET/],
  ])('refuses to %s', (action, code, message) => refuses(`ALTER TABLE ${table} ${action}`, code, message));

  it('creates columns of every type, with the key as properties', async () => {
    const { warnings } = await sql.query(`CREATE TABLE c.${lab}.kinds (
      key ARRAY<INT> NOT NULL, cc1 TINYINT, cc2 SMALLINT, cc3 BIGINT, f FLOAT COMMENT 'x', d DOUBLE, b BOOLEAN, day DATE,
      at TIMESTAMP, bin BINARY, n DECIMAL(10, 2), m MAP<STRING, ARRAY<INT>>, v VECTOR<FLOAT, 3>, \`a"b c\` STRING
    ) USING cassandra TBLPROPERTIES (partition_key='KEY', clustering_key='cc1, cc2, cc3')`);
    expect(await columnsOf('kinds')).toEqual({
      key: 'frozen<list<int>> partition_key 0 none',
      cc1: 'tinyint clustering 0 asc',
      cc2: 'smallint clustering 1 asc',
      cc3: 'bigint clustering 2 asc',
      f: 'float',
      d: 'double',
      b: 'boolean',
      day: 'date',
      at: 'timestamp',
      bin: 'blob',
      n: 'decimal',
      m: 'map<text, frozen<list<int>>>',
      v: 'vector<float, 3>',
      'a"b c': 'text',
    });
    expect(warnings).toEqual([
      expect.stringMatching(/no comment/),
      expect.stringMatching(/orders the columns/),
    ]);
  });

  it.each([
    ['(k INT) USING cassandra', 'SQL_INVALID', /needs a partition key/],
    ['(k INT) PARTITIONED BY (years(k))', 'SQL_UNSUPPORTED', /years/],
    ["(k INT) PARTITIONED BY (k) TBLPROPERTIES (partition_key='k')", 'SQL_INVALID', /not both/],
    [
      "(k INT, c INT) PARTITIONED BY (k) TBLPROPERTIES (clustering_key='c.reversi')",
      'SQL_INVALID',
      /c.reversi/,
    ],
    [
      "(k INT, c INT) PARTITIONED BY (k) TBLPROPERTIES (clustering_key='c.asc.desc')",
      'SQL_INVALID',
      /c.asc.desc/,
    ],
    ["(k INT) PARTITIONED BY (k) TBLPROPERTIES (clustering_key='cc')", 'SQL_INVALID', /no such column/],
    ["(k INT) PARTITIONED BY (k) TBLPROPERTIES (clustering_key='k')", 'SQL_INVALID', /twice/],
    ["(k INT) PARTITIONED BY (k) TBLPROPERTIES (compation='{}')", 'SQL_INVALID', /Did you mean "compaction"/],
    [
      "(k INT, c INT) PARTITIONED BY (k) TBLPROPERTIES (clusteringKey='c')",
      'SQL_INVALID',
      /"clustering_key"/,
    ],
    ["(k INT) PARTITIONED BY (k) TBLPROPERTIES (compaction='x')", 'SQL_INVALID', /is a map/],
    ["(k INT) PARTITIONED BY (k) TBLPROPERTIES (cdc='on')", 'SQL_INVALID', /true or false/],
    ['(k INT, K INT) PARTITIONED BY (k)', 'SQL_INVALID', /two columns/],
    ['(k INT, v INT NOT NULL) PARTITIONED BY (k)', 'SQL_UNSUPPORTED', /NOT NULL/],
    ['(k INT, s STRUCT<a: INT>) PARTITIONED BY (k)', 'SQL_UNSUPPORTED', /user type/],
    ['(k INT PRIMARY KEY)', 'SQL_UNSUPPORTED', /PARTITIONED BY/],
    ['(k INT) USING parquet', 'SQL_UNSUPPORTED', /USING parquet/],
    ['PARTITIONED BY (k) AS SELECT 1 AS k, NULL AS v', 'SQL_UNSUPPORTED', /Column "v".*void/],
    ['PARTITIONED BY (k) AS SELECT 1 AS j', 'SQL_INVALID', /no such column/],
    ['PARTITIONED BY (k) AS SELECT k', 'SQL_INVALID', /no column "k"/],
    // This one is created, and dropped again.
    ['PARTITIONED BY (k) AS SELECT * FROM VALUES (1), (NULL) AS t(k)', 'SAVE_FAILED', /"k"/],
  ])('leaves no table for %s', async (rest, code, message) => {
    await refuses(`CREATE TABLE c.${lab}.bad ${rest}`, code, message);
    expect(await stored('tables', lab, 'bad')).toEqual([]);
  });

  it('creates one from a query, and truncates it', async () => {
    const definition = { columns: { key: 'int', value: 'text' }, partitionKey: ['key'] };
    expect(await sql.catalog().createTable(lab, 'source', definition)).toBe(true);
    await (await sql.table(`c.${lab}.source`)).save(range(101, (key) => ({ key, value: `v${key}` })));
    const [source, copy] = [`c.${lab}.source`, `c.${lab}.copy`];
    expect(await rows(`SELECT COUNT(*) FROM ${source}`)).toEqual([[101n]]);
    expect(await plan(`SELECT COUNT(*) FROM ${source}`)).toContain('RowCountRef');

    const text = `${copy} USING cassandra PARTITIONED BY (key) AS SELECT value, key FROM ${source}`;
    expect((await sql.query(`CREATE TABLE ${text}`)).report.written).toBe(101);
    expect(await columnsOf('copy')).toEqual({ key: 'int partition_key 0 none', value: 'text' });
    const copied = db.table(`"${lab}".copy`);
    expect(await copied.count()).toBe(101);
    expect(await copied.scan({ where: { key: 7 } }).toArray()).toEqual([{ key: 7, value: 'v7' }]);
    expect((await errorOf(sql.query(`INSERT INTO ${copy} (value) VALUES ('x')`))).message).toMatch(/key/);

    await sql.query(`TRUNCATE TABLE ${copy}`);
    await sql.query(`CREATE TABLE IF NOT EXISTS ${text}`);
    expect(await copied.count()).toBe(0);
  });

  it('drops a temporary view, and not the table that it hides', async () => {
    await sql.query(`USE c.${lab}`);
    await sql.query('CREATE TEMPORARY VIEW source AS SELECT * FROM source');
    await refuses('TRUNCATE TABLE source', 'SQL_INVALID', /temporary view/);
    await sql.query('DROP TABLE source');
    expect(await rows('SELECT count(*) FROM source')).toEqual([[101n]]);
  });

  it('drops a table, and a keyspace with tables only on CASCADE', async () => {
    await sql.query(`DROP TABLE ${table}`);
    expect(await stored('tables', lab, 'testTable')).toEqual([]);
    await refuses(`DROP TABLE ${table}`, 'NO_SUCH_TABLE', /does not exist/);
    await sql.query(`DROP TABLE IF EXISTS ${table}`);
    await refuses(`DROP DATABASE c.${lab}`, 'SQL_INVALID', /CASCADE/);
    expect(await sql.catalog().listTables(lab)).toEqual(['copy', 'kinds', 'source']);
    await sql.query(`DROP DATABASE c.${lab} CASCADE`);
    expect(await keyspaceOf(lab)).toBeUndefined();
  });
});

it('leaves out an unknown option of a new table, with a warning', async () => {
  const { warnings } = await sql.query(`CREATE TABLE c.${space.keyspace}.tagged (k INT) PARTITIONED BY (k)
    TBLPROPERTIES ('created.By'='me', GC_grace_seconds='7')`);
  expect(warnings).toEqual(['Cassandra has no table option "created.By", so it is left out.']);
  expect(await stored('tables', space.keyspace, 'tagged')).toMatchObject([{ gc_grace_seconds: 7 }]);
});

it.each(['clustering_columns', 'primary_key'])(
  'refuses the unknown option %s, which speaks of the key',
  (name) =>
    refuses(
      `CREATE TABLE c.${space.keyspace}.keyed (k INT, c INT) PARTITIONED BY (k) TBLPROPERTIES (${name}='c')`,
      'SQL_INVALID',
      new RegExp(name),
    ),
);

describe('replacing a table', () => {
  const { keyspace } = space;
  const confirmed = { confirmTruncate: true };
  const kv = `c.${keyspace}.kv`;
  const kept = (name = 'kv') => space.stored({ name });
  const drafts = async () =>
    (await stored('tables', keyspace)).map((row) => row.table_name).filter((name) => name.includes('draft'));
  const DOUBLE = `REPLACE TABLE ${kv} PARTITIONED BY (k) AS SELECT k, v * 2 AS v FROM ${kv}`;
  const [DROP, CREATE, INSERT] = ['DROP TABLE', 'CREATE TABLE', 'INSERT INTO'].map(
    (verb) => new RegExp(`^${verb} (IF EXISTS )?"?${keyspace}"?\\."?kv\\b`),
  );
  const ROWS = [
    { k: 1, v: 10 },
    { k: 2, v: 20 },
  ];
  const DOUBLED = ROWS.map(({ k, v }) => ({ k, v: v * 2 }));
  const restore = async () => {
    for (const name of await drafts()) await db.execute(`DROP TABLE ${name}`);
    await db.execute('CREATE TABLE IF NOT EXISTS kv (k int PRIMARY KEY, v int)');
    await db.table('kv').save(ROWS);
  };

  it('creates a missing one only with CREATE OR', async () => {
    const rest = `${kv} (k INT, v STRING) USING cassandra PARTITIONED BY (k)`;
    await refuses(`REPLACE TABLE ${rest}`, 'NO_SUCH_TABLE', /kv does not exist/);
    await refuses(`CREATE OR REPLACE TABLE IF NOT EXISTS ${rest}`, 'SQL_SYNTAX', /IF NOT EXISTS/);
    await refuses(`REPLACE TABLE IF NOT EXISTS ${rest}`, 'SQL_SYNTAX', /IF NOT EXISTS/);
    await sql.query(`CREATE OR REPLACE TABLE ${rest}`);
    expect(await kept()).toEqual([]);
  });

  it('replaces an empty one without confirmation, under the name that it had', async () => {
    const text = `REPLACE TABLE c.${keyspace}.KV (k INT, v FLOAT) PARTITIONED BY (k) COMMENT 'new'`;
    expect(await sql.query(text)).toEqual({ rows: [], columns: [], warnings: [] });
    expect(await stored('tables', keyspace, 'kv')).toMatchObject([{ comment: 'new' }]);
    await sql.query(`INSERT INTO ${kv} VALUES (1, 10.5), (2, 20.5)`);
    expect(await rows(`SELECT v FROM ${kv} WHERE k = 1`)).toEqual([[10.5]]);
  });

  it('needs confirmation if there are rows, and may read them into columns of other types', async () => {
    const text = `CREATE OR REPLACE TABLE ${kv} PARTITIONED BY (k) AS SELECT k, CAST(v AS INT) AS v FROM ${kv}`;
    await refuses(text, 'SQL_INVALID', /removes every row of .*kv.*confirm.truncate=true/);
    expect((await sql.query(text, [], confirmed)).report.written).toBe(2);
    expect(await kept()).toEqual(ROWS);
    expect(await rows(`SELECT v FROM ${kv} WHERE k = 1`)).toEqual([[10]]);
    expect(await stored('tables', keyspace, 'kv')).toMatchObject([{ comment: '' }]);
    expect(await drafts()).toEqual([]);
  });

  it.each([
    ['(k INT)', 'SQL_INVALID', /needs a partition key/],
    ['PARTITIONED BY (k) AS SELECT absent AS k', 'SQL_INVALID', /no column "absent"/],
    ["(k INT) PARTITIONED BY (k) TBLPROPERTIES (gc_grace_seconds='-1')", 'SQL_FAILED', /unchanged.*gc_grace/],
    ['PARTITIONED BY (k) AS SELECT * FROM VALUES (1), (NULL) AS t(k)', 'SQL_FAILED', /unchanged.*"k"/],
    [
      "PARTITIONED BY (k) OPTIONS (clustering_key='c') AS SELECT 1 AS k, repeat('x', 70000) AS c",
      'SQL_FAILED',
      /unchanged/,
    ],
  ])('keeps the old one for %s', async (rest, code, message) => {
    expect(await errorOf(sql.query(`REPLACE TABLE ${kv} ${rest}`, [], confirmed))).toMatchObject({
      code,
      message: expect.stringMatching(message),
    });
    expect([await kept(), await drafts()]).toEqual([ROWS, []]);
  });

  it('counts static cells as rows, refuses materialized views, and warns of indexes', async () => {
    const { name } = await space.create('(p int, c int, s int STATIC, v int, PRIMARY KEY (p, c))');
    const replace = (target) => `REPLACE TABLE c.${keyspace}.${target} (k INT) PARTITIONED BY (k)`;
    await db.execute(`INSERT INTO ${name} (p, s) VALUES (1, 1)`);
    await refuses(replace(name), 'SQL_INVALID', /confirm.truncate/);
    await db.execute(`CREATE INDEX by_v ON ${name} (v)`);
    await db.execute(`CREATE MATERIALIZED VIEW by_c AS SELECT c, p FROM ${name}
      WHERE c IS NOT NULL AND p IS NOT NULL PRIMARY KEY (c, p)`);
    await refuses(replace(name), 'SQL_INVALID', /has materialized views.*by_c/);
    await refuses(replace('by_c'), 'SQL_INVALID', /is a materialized view/);
    await db.execute('DROP MATERIALIZED VIEW by_c');
    expect((await sql.query(replace(name), [], confirmed)).warnings).toEqual([
      expect.stringMatching(/indexes .* dropped with it: by_v/),
    ]);
  });

  it('turns counters into plain numbers, also under the longest name', async () => {
    const name = 'n'.repeat(48);
    const target = `c.${keyspace}.${name}`;
    await db.execute(`CREATE TABLE ${name} (k int PRIMARY KEY, n counter)`);
    await db.execute(`UPDATE ${name} SET n = n + 5 WHERE k = 1`);
    await sql.query(`REPLACE TABLE ${target} PARTITIONED BY (k) AS SELECT * FROM ${target}`, [], confirmed);
    expect(await kept(name)).toEqual([{ k: 1, n: 5 }]);
    expect((await stored('columns', keyspace, name)).map(({ type }) => type)).toEqual(['int', 'bigint']);
  });

  it('keeps one that gets its first row meanwhile, or whose replicas cannot all be asked', async () => {
    const { name } = await space.create('(k int PRIMARY KEY)');
    const text = `REPLACE TABLE c.${keyspace}.${name} (j INT) PARTITIONED BY (j)`;
    const { proxy, sql } = await proxied();
    proxy.when({ statement: 'LIMIT 1' }, forge(replies.unavailable()));
    expect((await errorOf(sql.query(text))).message).toMatch(/all its replicas.*confirm.truncate/);
    proxy.clearRules();
    proxy.when({ statement: 'CREATE TABLE' }, (_, forward) =>
      db.execute(`INSERT INTO ${name} (k) VALUES (1)`).then(forward),
    );
    expect((await errorOf(sql.query(text))).message).toMatch(/removes every row/);
    expect([await kept(name), await drafts()]).toEqual([[{ k: 1 }], []]);
  });

  it.each([
    ['a refused DROP', DROP, replies.invalid(), 'SQL_FAILED', /kv is unchanged/, []],
    ['a DROP in doubt', DROP, replies.serverError(), 'SQL_FAILED', /kv may have been dropped/, [DOUBLED]],
    ['a refused CREATE', CREATE, replies.invalid(), 'SQL_FAILED', /kv was dropped/, [DOUBLED]],
    ['refused rows', INSERT, replies.invalid(), 'SAVE_FAILED', /kv was replaced, and may lack/, [DOUBLED]],
  ])('says what is left after %s', async (_, statement, reply, code, state, inDrafts) => {
    onTestFinished(restore);
    const { proxy, sql } = await proxied();
    proxy.when({ statement }, forge(reply));
    const error = await errorOf(sql.query(DOUBLE, [], confirmed));
    expect(error).toMatchObject({ code, message: expect.stringMatching(state) });
    const names = await drafts();
    expect(await Promise.all(names.map(kept))).toEqual(inDrafts);
    for (const name of names) expect(error.message).toContain(`new rows are in ${keyspace}.${name}.`);
  });

  async function cancelAt(statement) {
    const { proxy, sql } = await proxied();
    const controller = new AbortController();
    proxy.when({ statement }, (_, forward) => (controller.abort(), forward()));
    return errorOf(sql.query(DOUBLE, [], { ...confirmed, signal: controller.signal }));
  }

  it('changes nothing if it is cancelled before the DROP', async () => {
    expect((await cancelAt(/^INSERT INTO .*draft/)).code).toBe('ABORTED');
    expect([await kept(), await drafts()]).toEqual([ROWS, []]);
  });

  it('creates the table and keeps the rows if it is cancelled at the DROP', async () => {
    const warn = vi.spyOn(process, 'emitWarning').mockReturnValue();
    onTestFinished(() => warn.mockRestore());
    const { code, message } = await cancelAt(DROP);
    const [draft] = await drafts();
    expect([code, message]).toEqual(['ABORTED', expect.stringContaining(draft)]);
    expect(warn.mock.calls.map(([text]) => text)).toEqual([expect.stringContaining(draft)]);
    expect([await kept(), await kept(draft)]).toEqual([[], DOUBLED]);
  });
});
