// node scripts/freeze-release.js NAME [CHECKOUT]
// Keeps a built checkout's doc examples, type tests and stored files in test/package/releases/NAME.
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { startCassandra } from '../test/support/cassandra/index.js';
import { readDocExamples } from '../test/support/doc-examples.js';
import { ROOT } from '../test/support/program.js';
import { frozenPath } from '../test/support/releases.js';
import * as jobs from '../test/support/stored-jobs.js';

const KEYSPACE = 'ringwire_release';

const [name, checkout = ROOT] = process.argv.slice(2);
const release = frozenPath(name ?? '');
if (!name || fs.existsSync(release)) {
  console.error('Give the name of a release that is not frozen yet, and its checkout if that is another.');
  process.exit(2);
}
const built = (file) => import(pathToFileURL(path.resolve(checkout, 'dist', file)));
const [{ connect }, { load, unload }] = [await built('index.js'), await built('files/public.js')];
const stored = (file = '') => path.join(release, 'stored', file);

function freezePrograms() {
  fs.mkdirSync(path.join(release, 'examples'), { recursive: true });
  for (const { name, code, cql } of readDocExamples(checkout)) {
    fs.writeFileSync(path.join(release, 'examples', `${name}.ts`), code);
    if (cql) fs.writeFileSync(path.join(release, 'examples', `${name}.cql`), cql);
  }
  fs.cpSync(path.join(checkout, 'test/package/types.ts'), path.join(release, 'types.ts'));
}

async function mustStop(job, code) {
  const error = await job.catch((error) => error);
  if (error.code !== code) throw new Error(`A job did not stop with ${code}.`, { cause: error });
}

async function writeStoredFiles(db) {
  const replication = "{'class': 'SimpleStrategy', 'replication_factor': 1}";
  await db.execute(`CREATE KEYSPACE ${KEYSPACE} WITH replication = ${replication}`);
  for (const name of ['items', 'loaded']) {
    await db.execute(`CREATE TABLE ${KEYSPACE}.${name} ${jobs.DEFINITION}`);
  }
  const items = db.table(`${KEYSPACE}.items`);
  await items.save(jobs.ROWS);

  fs.mkdirSync(stored());
  fs.writeFileSync(stored('splits.json'), `${JSON.stringify(await items.splits({ count: 3 }))}\n`);
  await unload(items, stored('shards/'), { shard: jobs.SHARDS[0] });
  for (const { name, output, options } of jobs.UNLOADS) {
    const stop = new AbortController();
    const stopping = {
      checkpoint: stored(`${name}.json`),
      pageSize: 4,
      rate: { rowsPerSecond: 10 },
      signal: stop.signal,
      onProgress: ({ rows }) => rows >= 14 && stop.abort(),
    };
    await mustStop(unload(items, stored(output), { ...options, ...stopping }), 'ABORTED');
  }
  fs.writeFileSync(stored('input.csv'), jobs.LOAD_INPUT);
  const options = { checkpoint: stored('load.json'), rejects: stored('rejects.csv'), maxErrors: 1 };
  await mustStop(load(db.table(`${KEYSPACE}.loaded`), stored('input.csv'), options), 'TOO_MANY_ERRORS');
  await db.execute(`DROP KEYSPACE ${KEYSPACE}`);
}

function markLocalNames() {
  for (const file of fs.readdirSync(stored(), { recursive: true }).filter((each) => each.endsWith('.json'))) {
    const text = fs.readFileSync(stored(file), 'utf8');
    fs.writeFileSync(
      stored(file),
      text.replaceAll(stored(), jobs.FOLDER_MARK).replaceAll(KEYSPACE, jobs.KEYSPACE_MARK),
    );
  }
}

freezePrograms();
const cluster = await startCassandra();
try {
  const db = await connect(cluster.url);
  await writeStoredFiles(db).finally(() => db.close());
  markLocalNames();
} finally {
  await cluster.stop();
}
