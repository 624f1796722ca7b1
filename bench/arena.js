// A cluster of its own for one part of the benchmark, and the races that are run on it.
import { deepStrictEqual } from 'node:assert';
import { connect } from 'ringwire';
import { startCassandra } from '../test/support/cassandra/index.js';
import { startContestant } from './contestant.js';
import { FLIGHTS, KEYSPACE, SHAPES, tableOf } from './flights.js';
import { Results } from './results.js';
import { serverPidsOf } from './server-cpu.js';
import { undisturbed } from './steal.js';
import { percent } from './tables.js';
import { columnsOf, createTableCql, fingerprint, rowsOf } from './workloads.js';

// Nodes that share two cores with their client would time out a load that only queues.
const PATIENT = { write_request_timeout: '30s', read_request_timeout: '30s', range_request_timeout: '30s' };

/** Every node holds every row. */
export async function withArena({ nodes = 1, jmx, ...settings }, work) {
  const cluster = await startCassandra({
    racks: Array(nodes).fill('dc1/r1'),
    heapMegabytes: 6144 / nodes,
    fullSpeed: true,
    jmx,
    // As Cassandra's own start script does. Else the first runs pay for each new page of the heap.
    jvmArguments: ['-XX:+AlwaysPreTouch'],
    settings: PATIENT,
  });
  let db;
  try {
    db = await connect(cluster.url, { requestTimeoutMs: 120_000, onWarning() {} });
    await db.execute(`DROP KEYSPACE IF EXISTS ${KEYSPACE}`);
    await db.execute(
      `CREATE KEYSPACE ${KEYSPACE} WITH replication = {'class': 'SimpleStrategy', 'replication_factor': ${nodes}}`,
    );
    const outcome = await work(new Arena(cluster, db, settings));
    await db.execute(`DROP KEYSPACE ${KEYSPACE}`);
    return outcome;
  } finally {
    await db?.close();
    await cluster.stop();
  }
}

function printProgress(run, { rate, cpu, stolen }) {
  console.error(`${run}: ${Math.round(rate)} rows/s, ${cpu.toFixed(2)} µs, ${percent(stolen)} stolen`);
}

class Arena {
  #fingerprints = new Map();

  constructor(cluster, db, { rounds, maxRows, earlier, baseline }) {
    Object.assign(this, { cluster, db, rounds, maxRows, earlier, baseline });
  }

  /** A workload for each key, whose table exists and is empty. */
  async workloads(keys = Object.keys(SHAPES), { rows = FLIGHTS, suffix, ...rest } = {}) {
    const workloads = keys.map((key) => ({
      table: suffix ? `${key}_${suffix}` : key,
      key,
      rows: Math.min(rows, this.maxRows),
      ...rest,
    }));
    for (const workload of workloads) await this.db.execute(createTableCql(workload));
    return workloads;
  }

  fill(workload) {
    return this.db.table(tableOf(workload.table)).save(rowsOf(workload), { consistency: 'ALL' });
  }

  empty({ table }) {
    return this.db.execute(`TRUNCATE ${tableOf(table)}`);
  }

  /** A new server is several times slower, until about a million rows have been through it. */
  async warmServer(rows = FLIGHTS) {
    for (const workload of await this.workloads(undefined, { rows })) {
      await this.fill(workload);
      await this.checkSaved(workload);
    }
  }

  /** Compares what is stored with the workload's rows, less any `blank` columns, and empties the table. */
  async checkSaved(workload, { label = 'save', blank = [] } = {}) {
    const columns = columnsOf(workload);
    const id = [columns, workload.rows, workload.copies, blank].join('/');
    if (!this.#fingerprints.has(id)) {
      const given = columns.map((name) => (blank.includes(name) ? undefined : name));
      this.#fingerprints.set(id, await fingerprint(rowsOf(workload), given));
    }
    const stored = this.db.table(tableOf(workload.table)).scan({ consistency: 'ALL' });
    const message = `${label} left other rows in ${workload.table} than it was given.`;
    deepStrictEqual(await fingerprint(stored, columns), this.#fingerprints.get(id), message);
    await this.empty(workload);
  }

  /** Compares the count of what was read, and the sum of one column unless nothing was decoded. */
  checkRead({ table, rows, copies = 1 }, { label }, result) {
    let distance = 0;
    for (const row of rowsOf({ rows })) distance += row.distance * copies;
    const message = `${label} read other rows than ${table} has.`;
    deepStrictEqual({ distance, ...result }.distance, distance, message);
    deepStrictEqual(result.rows, rows * copies, message);
  }

  /** One job in a new process. */
  async alone(workload, { label, contestant, options }) {
    const { run, stop } = startContestant(contestant, this.cluster.url, serverPidsOf(this.cluster));
    return { table: workload.table, label, ...(await run(workload, options).finally(stop)) };
  }

  /**
   * Each entrant takes each workload in turn, and their order is reversed in every other round. The first rounds
   * warm server and clients, and only their warnings count.
   *
   * An entrant has a `label` and a `contestant`, whose process it shares with others that name the same. It may have
   * `options` for it, and a `share` of the rows if it is slow and its rate does not depend on their number.
   * `entrants` may be a function of the workload.
   */
  async race(workloads, entrants, check, { warmUps = 1, url = this.cluster.url } = {}) {
    const processes = new Map();
    const processOf = (name, build = '') => {
      const id = name + build;
      if (!processes.has(id)) processes.set(id, startContestant(name, url, serverPidsOf(this.cluster)));
      return processes.get(id);
    };
    const runs = [];
    try {
      for (let round = 1 - warmUps; round <= this.rounds; round++) {
        for (const whole of workloads) {
          const field = typeof entrants === 'function' ? entrants(whole) : entrants;
          for (const entrant of (round + warmUps) % 2 ? field : field.toReversed()) {
            const { label, contestant, options, share = 1 } = entrant;
            const workload = { ...whole, rows: Math.ceil(whole.rows * share) };
            const table = workload.title ?? workload.table;
            const attempt = async () => {
              const result = await processOf(contestant, options?.build).run(workload, options);
              await check(workload, entrant, result);
              printProgress(`${round > 0 ? `round ${round}` : 'warm-up'}, ${table}, ${label}`, result);
              return result;
            };
            const result = await (round > 0 ? undisturbed(attempt) : attempt());
            runs.push({ table, label, warmUp: round <= 0, ...result });
          }
        }
      }
    } finally {
      await Promise.all([...processes.values()].map(({ stop }) => stop()));
    }
    return new Results(runs).print();
  }

  /** `after` sees each run, once its rows have been checked. */
  raceSaves(workloads, entrants, { after, ...options } = {}) {
    const check = async (workload, entrant, result) => {
      await this.checkSaved(workload, entrant);
      await after?.(entrant, result);
    };
    return this.race(workloads, entrants, check, options);
  }

  /** The tables are filled first, and emptied afterwards. */
  async raceReads(workloads, entrants, { after, ...options } = {}) {
    const check = async (workload, entrant, result) => {
      this.checkRead(workload, entrant, result);
      await after?.(entrant, result);
    };
    for (const workload of workloads) await this.fill(workload);
    const results = await this.race(workloads, entrants, check, { warmUps: 2, ...options });
    for (const workload of workloads) await this.empty(workload);
    return results;
  }
}
