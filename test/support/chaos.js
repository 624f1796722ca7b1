// Makes concurrent writes through a proxy that injects faults, and compares what was reported with what is
// stored. Unfinished saves are then resumed, and compared again. A seed fixes the rows, the options and the
// sequence of faults. Timing decides which request meets which fault.
import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import PQueue from 'p-queue';
import { connect } from 'ringwire';
import { dice } from './chaos/dice.js';
import { execute, planWrites, resume, save, saveAndDelete } from './chaos/jobs.js';
import { injectFaults } from './chaos/random-faults.js';
import { findViolations, SAVES_AND_DELETES, TABLES, WORKLOADS } from './chaos/workloads.js';
import { startProxies } from './proxy.js';

const ROWS_PER_SAVE = 120;
const ROWS_BY_EXECUTE = 15;
const TIMEOUT_MS = 400;
const CONNECT_ATTEMPTS = 10;
const HUNG_AFTER_MS = 90_000;

// A run mostly waits for timeouts and back-offs.
const SEEDS_AT_ONCE = 16;

/** Creates the tables that all seeds share. `db` reaches the cluster without a proxy. */
export async function prepareChaos({ url, keyspace, db }) {
  for (const [name, definition] of Object.entries(TABLES)) {
    await db.execute(`CREATE TABLE ${keyspace}.${name} ${definition}`);
  }
  await db.execute(`USE ${keyspace}`);
  return { url, keyspace, db };
}

/**
 * Runs the seeds, spread over the clusters that `prepareChaos` returned. Returns the `violations`, and counts
 * of the `faults` by name, the `rows` by outcome, the saves `stoppedBy` each error, and those `resumed`.
 */
export async function runChaos(clusters, seeds, onRun = () => {}) {
  const totals = { faults: {}, rows: {}, stoppedBy: {}, resumed: {}, violations: [] };
  const runs = seeds.map((seed) => async () => {
    const { violations, ...lists } = await runSeed(clusters[seed % clusters.length], seed);
    for (const [list, names] of Object.entries(lists)) {
      for (const name of names) totals[list][name] = (totals[list][name] ?? 0) + 1;
    }
    totals.violations.push(...violations);
    onRun(violations);
  });
  await new PQueue({ concurrency: SEEDS_AT_ONCE }).addAll(runs);
  return totals;
}

function planJobs(seed) {
  const id = randomBytes(4).toString('hex');
  const job = (how, name, workload, count) => {
    const random = dice(seed, how.name, name);
    const title = `${name} by ${how.name}`;
    return { how, title, run: `${seed} ${title} ${id}`, workload, random, writes: planWrites(random, count) };
  };
  const jobs = Object.entries(WORKLOADS).flatMap(([name, workload]) => [
    job(save, name, workload, workload.rows ?? ROWS_PER_SAVE),
    ...(workload.statement ? [job(execute, name, workload, ROWS_BY_EXECUTE)] : []),
  ]);
  return [...jobs, job(saveAndDelete, 'overwrite', SAVES_AND_DELETES, ROWS_PER_SAVE)];
}

async function runSeed(cluster, seed) {
  const random = dice(seed, 'client');
  const protocolVersion = seed % 3 === 0 ? 4 : 5;
  const place = `Seed ${seed}, ${cluster.db.nodes.length} node(s), v${protocolVersion}`;
  const jobs = planJobs(seed);
  const proxy = await startProxies(cluster.db.nodes.map(({ address }) => address));
  let faults, results;
  try {
    const db = await connectWithRetries(cluster.url, {
      ...proxy.connectOptions,
      keyspace: cluster.keyspace,
      protocolVersion,
      connectionsPerNode: random.pick(1, 1, 2),
      maxRequestsPerConnection: random.pick(4, 32, 1024),
      requestTimeoutMs: TIMEOUT_MS,
      connectTimeoutMs: 2 * TIMEOUT_MS,
      outageTimeoutMs: random.chance(0.15) ? TIMEOUT_MS : 10_000,
      heartbeatMs: random.pick(undefined, 1000),
      writeMergeBytes: random.pick(undefined, undefined, 0),
      speculation: random.pick(undefined, { delayMs: 20 }),
    });
    faults = injectFaults(proxy, dice(seed, 'storm'), TIMEOUT_MS);
    const working = Promise.all(jobs.map((job) => job.how(db, job))).finally(() => db.close());
    results = await Promise.race([working, sleep(HUNG_AFTER_MS, undefined, { ref: false })]);
  } catch (cause) {
    throw new Error(`${place}: ${cause.message}`, { cause });
  } finally {
    await proxy.stop();
  }
  if (!results) return { faults, violations: [`${place}: the writes or close() never ended`] };

  const rows = jobs.flatMap(({ writes }) => writes.map(({ outcome }) => outcome));
  const violations = [];
  const resumed = [];
  for (const [i, job] of jobs.entries()) {
    const { violations: ofJob, settledThrough } = results[i];
    ofJob.push(...(await auditStored(cluster, job)));
    if (job.how === save && (await resume(cluster.db, job, settledThrough)) > 0) {
      resumed.push(job.title);
      ofJob.push(...(await auditStored(cluster, job)).map((violation) => `after a resume, ${violation}`));
    }
    violations.push(...ofJob.map((violation) => `${place}, ${job.title}: ${violation}`));
  }
  return {
    faults,
    rows,
    resumed,
    stoppedBy: results.flatMap(({ stoppedBy }) => stoppedBy ?? []),
    violations,
  };
}

/** On a busy machine, the short timeouts can expire while connecting, before any fault is injected. */
async function connectWithRetries(url, options) {
  for (let attempt = 1; ; attempt++) {
    try {
      return await connect(url, options);
    } catch (error) {
      if (attempt === CONNECT_ATTEMPTS) throw error;
      await sleep(attempt * 100);
    }
  }
}

async function auditStored({ db, keyspace }, { run, workload, writes }) {
  const keyOf = ({ p, c }) => `(${p}, ${c})`;
  const byKey = new Map(writes.map((write) => [keyOf(write), []]));
  for (const write of writes) byKey.get(keyOf(write)).push(write);

  const cql = `SELECT * FROM ${keyspace}.${workload.table} WHERE run = ? AND p IN ?`;
  const { rows } = await db.execute(cql, [run, [...new Set(writes.map(({ p }) => p))]], {
    consistency: 'ALL',
  });
  const stored = new Map(rows.map((row) => [keyOf(row), row]));
  return [
    ...[...stored.keys()].filter((key) => !byKey.has(key)).map((key) => `key ${key} was never written`),
    ...[...byKey].flatMap(([key, ofKey]) =>
      findViolations(workload, stored.get(key) ?? {}, ofKey).map((violation) => `key ${key}: ${violation}`),
    ),
  ];
}
