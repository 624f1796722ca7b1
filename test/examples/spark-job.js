// `npm run test:spark`: examples/ringwire_spark.py on real Spark with two executor processes, against RINGWIRE_URL.
import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { after, before, describe, it } from 'node:test';
import { connect } from 'ringwire';
import { BIN, ROOT, run } from '../support/program.js';
import { sparkPython } from '../support/spark.js';

const ROWS = 8000;
const keyspace = `ringwire_${randomBytes(4).toString('hex')}`;
const folder = mkdtempSync(path.join(tmpdir(), 'ringwire-spark-'));
const read = (name) => readFileSync(path.join(folder, name), 'utf8');

const ROW_TABLE = '(id int PRIMARY KEY, big bigint, words list<text>)';
const TABLES = {
  ...{ saved: ROW_TABLE, loaded: ROW_TABLE, copied: ROW_TABLE, spare: ROW_TABLE },
  counters: '(id int PRIMARY KEY, n counter)',
  kinds: `(id int PRIMARY KEY, big bigint, huge varint, exact decimal, at timestamp, wall timestamp, day date, bytes blob,
    wide double, narrow float, note text, span duration, key uuid, nested list<frozen<map<double, blob>>>,
    person frozen<person>, pair tuple<int, text>)`,
};
const LINES = Array.from(
  { length: ROWS },
  (_, n) => `{"id": ${n}, "big": ${2n ** 62n + BigInt(n)}, "words": ["é${n}", "\\n"]}`,
);

/** Runs a job, and returns the JSON of its last line. */
async function submit(master, ...args) {
  const { env } = sparkPython();
  // Executors write below Spark's home.
  const home = path.join(folder, 'spark');
  if (!existsSync(home)) {
    mkdirSync(home);
    for (const name of ['bin', 'jars', 'python']) {
      symlinkSync(path.join(env.SPARK_HOME, name), path.join(home, name));
    }
  }
  const quickStart = '-XX:TieredStopAtLevel=1 -XX:+UseSerialGC';
  const conf = Object.entries({
    'driver.host': '127.0.0.1',
    'driver.bindAddress': '127.0.0.1',
    'ui.enabled': false,
    'task.maxFailures': 2,
    'local.dir': folder,
    'executor.memory': '512m',
    'driver.extraJavaOptions': quickStart,
    'executor.extraJavaOptions': quickStart,
  }).flatMap(([key, value]) => ['--conf', `spark.${key}=${value}`]);
  const { stdout } = await run(path.join(home, 'bin/spark-submit'), ['--master', master, ...conf, ...args], {
    cwd: folder,
    timeout: 900_000,
    maxBuffer: 1 << 26,
    env: {
      ...env,
      PATH: `${path.dirname(process.execPath)}${path.delimiter}${env.PATH}`,
      PYTHONPATH: `${env.PYTHONPATH}${path.delimiter}${path.join(ROOT, 'examples')}`,
      PYTHONDONTWRITEBYTECODE: '1',
      SPARK_HOME: home,
      SPARK_LOCAL_HOSTNAME: '127.0.0.1',
      SPARK_SCALA_VERSION: '2.12',
      TZ: 'Pacific/Chatham',
    },
  });
  return JSON.parse(stdout.split('\n').findLast((line) => line.startsWith('{')));
}

describe('the Spark job', () => {
  let db, results;

  /** As the server itself renders them, by id. */
  async function stored(table, columns = 'id, big, words') {
    const { rows } = await db.execute(`SELECT JSON ${columns} FROM ${table}`, [], { as: 'array' });
    return rows.map(([json]) => json).sort(new Intl.Collator('en', { numeric: true }).compare);
  }

  before(async () => {
    db = await connect(process.env.RINGWIRE_URL, { requestTimeoutMs: 60_000 });
    await db.execute(
      `CREATE KEYSPACE ${keyspace} WITH replication = {'class': 'SimpleStrategy', 'replication_factor': 1}`,
    );
    await db.execute(`USE ${keyspace}`);
    await db.execute('CREATE TYPE person (name text, seen list<timestamp>)');
    for (const [name, definition] of Object.entries(TABLES)) {
      await db.execute(`CREATE TABLE ${name} ${definition}`);
    }
    writeFileSync(path.join(folder, 'rows $(x).jsonl'), LINES.join('\n'));
    const [driver, doomed] = ['spark-driver.py', 'doomed-load.js'].map((name) =>
      path.join(import.meta.dirname, name),
    );
    results = await submit(
      'local-cluster[2,1,512]',
      driver,
      keyspace,
      String(ROWS),
      process.execPath,
      BIN,
      doomed,
    );
  });

  after(async () => {
    await db?.execute(`DROP KEYSPACE IF EXISTS ${keyspace}`).finally(() => db.close());
    rmSync(folder, { recursive: true });
  });

  function reportOf(step) {
    assert.ifError(results[step].error);
    return results[step];
  }

  it('runs on two executors', () => {
    const executors = readdirSync(path.join(folder, 'spark/work'), { recursive: true }).filter((file) =>
      file.endsWith('stderr'),
    );
    assert.equal(executors.filter((file) => /Finished task/.test(read(`spark/work/${file}`))).length, 2);
  });

  it("saves every row of an RDD though a task's process is killed midway", async () => {
    assert.equal(reportOf('save').written, ROWS);
    assert.ok(existsSync(path.join(folder, 'killed-save')));
    assert.deepEqual(await stored('saved'), LINES);
  });

  it("loads every line of a file though a share's command is killed midway", async () => {
    assert.equal(reportOf('load').written, ROWS);
    const storedWhenKilled = Number(read('killed-load'));
    assert.ok(storedWhenKilled > 0 && storedWhenKilled < 1000, `${storedWhenKilled} rows`);
    assert.deepEqual(await stored('loaded'), LINES);
  });

  it('compares in shares, and gives the first differences', () => {
    assert.deepEqual([reportOf('compare').equal, reportOf('compare').differences], [ROWS, []]);
    const { different, differences } = reportOf('compare_times');
    assert.deepEqual([different, JSON.parse(differences[0]).kind], [ROWS, 'different']);
  });

  it('copies and unloads in shares', async () => {
    assert.deepEqual([reportOf('copy').written, reportOf('unload').rows], [ROWS, ROWS]);
    assert.deepEqual(await stored('copied'), LINES);
    const ids = results.unload.files.flatMap((file) => readFileSync(file, 'utf8').match(/(?<="id":)\d+/g));
    assert.deepEqual(
      ids.map(Number).sort((a, b) => a - b),
      [...LINES.keys()],
    );
  });

  it('keeps values exact', async () => {
    assert.deepEqual([reportOf('frame').written, reportOf('rdd').written], [2, 1]);
    const columns =
      'id, big, huge, exact, at, wall, day, bytes, blobAsBigint(doubleAsBlob(wide)) AS wide, narrow, note, span, key, nested, person, pair';
    const withoutNulls = (json) => json.replace(/, "\w+": null/g, '');
    assert.deepEqual((await stored('kinds', columns)).map(withoutNulls), [
      '{"id": 1, "big": 9223372036854775807, "exact": 12345678901234567890123456.100000000001, ' +
        '"at": "2024-04-06 14:00:00.123Z", "wall": "2024-01-05 08:00:00.000Z", "day": "0001-01-01", "bytes": "0x00ff", ' +
        `"wide": ${0x7ff8n << 48n}, "narrow": 0.1, "note": "", "span": "-1s500ms", ` +
        '"nested": [{"1.234": "0x"}, {"-1.0E300": "0x01"}], ' +
        '"person": {"name": "a\\"\\\\😀", "seen": ["1969-12-31 23:59:59.999Z"]}, "pair": [7, null]}',
      `{"id": 2, "at": "2024-04-06 13:00:00.123Z", "bytes": "0x", "wide": ${-(2n ** 63n)}}`,
      `{"id": 3, "huge": ${-(10n ** 40n) - 1n}, "exact": 1.10, "at": "2024-01-05 06:00:00.000Z", "note": "null", ` +
        '"key": "00000000-0000-0000-0000-000000000005", "pair": [1, "0x"]}',
    ]);
  });

  it('fails on a bad row, unless that is allowed', () => {
    assert.match(results.bad.error, /exited with 1:[^]*line 2, column "id"/);
    const { status, written, rejected } = reportOf('tolerated');
    assert.deepEqual({ status, written, rejected }, { status: 'rejected', written: 1, rejected: 1 });
  });

  it('refuses counters, a password among the arguments, and shares that saw different files', async () => {
    assert.match(results.counters.error, /counters twice.*--resend/);
    assert.deepEqual(await stored('counters', '*'), []);
    assert.match(results.password.error, /RINGWIRE_PASSWORD/);
    assert.doesNotMatch(results.password.error, /secret/);
    assert.match(results.listings.error, /did not see the same files/);
  });

  it('runs as a job of its own', async () => {
    const job = [path.join(ROOT, 'examples/ringwire_spark.py'), '--shares', '3', '--command', BIN];
    const report = await submit('local[2]', ...job, 'count', `${keyspace}.saved`, '--where', 'id < 100');
    assert.equal(report.rows, 100);
  });
});
