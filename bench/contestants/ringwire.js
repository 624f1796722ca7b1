import path from 'node:path';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { attachMapper, connect, defaultMapper } from 'ringwire';
import { timeCalls } from '../calls.js';
import { COLUMNS, tableOf } from '../flights.js';
import { ringwire } from '../processes.js';
import { holder, insertCql, keyOf, rowsOf, selectCql, valuesOf } from '../workloads.js';

/** camelCase fields, a getter over a private one, and an override: each way that a mapper finds a column. */
class Flight {
  #tail;

  // prettier-ignore
  constructor(row) {
    this.year = row.year; this.month = row.month; this.day = row.day; this.depTime = row.dep_time;
    this.schedDepTime = row.sched_dep_time; this.depDelay = row.dep_delay; this.arrTime = row.arr_time;
    this.schedArrTime = row.sched_arr_time; this.arrDelay = row.arr_delay; this.carrier = row.carrier;
    this.number = row.flight; this.#tail = row.tailnum; this.origin = row.origin; this.dest = row.dest;
    this.airTime = row.air_time; this.distance = row.distance; this.hour = row.hour; this.minute = row.minute;
    this.timeHour = row.time_hour;
  }

  get tailnum() {
    return this.#tail;
  }
}
attachMapper(Flight, defaultMapper(Flight, { columns: { number: 'flight' } }));

/** `heard` gives the number of warnings that no result has carried, since it was last called. */
async function open(url) {
  const warnings = [];
  const db = await connect(url, { onWarning: (message) => warnings.push(message) });
  return { db, heard: () => warnings.splice(0).length };
}

async function saveFrom(db, { table, consistency }, source, options) {
  const { written, warnings } = await db.table(tableOf(table)).save(source, { consistency, ...options });
  return { rows: written, warnings: warnings.length };
}

/** Returns a function that gives the process's one client, from this checkout or from another `build`. */
function clientOnce(url) {
  let client;
  const open = async (build) => {
    const library = build ? await import(pathToFileURL(path.join(build, 'dist/index.js'))) : { connect };
    return library.connect(url);
  };
  return (build) => (client ??= open(build));
}

const saving = (form, options) => (url) => {
  const client = clientOnce(url);
  const held = holder(form);
  return async (workload, { build }) => {
    const [db, rows] = [await client(build), held(workload)];
    return () => saveFrom(db, workload, rows, options);
  };
};

export const save = saving((row) => row);
export const saveArrays = saving(valuesOf, { columns: COLUMNS });
export const saveInstances = saving((row) => new Flight(row));

/** One point read after another, 5 ms apart, for as long as a save runs on the same client. */
export function saveBesideReads(url) {
  const client = clientOnce(url);
  const held = holder((row) => row);
  return async (workload, { build }) => {
    const [db, rows] = [await client(build), held(workload)];
    // No row has this key, so that the read costs the same however far the save has come.
    const cql = selectCql({ table: 'number', key: 'number' });
    const read = () => db.execute(cql, ['none', 0]);
    await read();
    return async () => {
      const stalls = monitorEventLoopDelay({ resolution: 1 });
      const latencies = [];
      let isSaving = true;
      stalls.enable();
      const saving = saveFrom(db, workload, rows).finally(() => (isSaving = false));
      while (await sleep(5).then(() => isSaving)) {
        const start = performance.now();
        await read();
        latencies.push(performance.now() - start);
      }
      stalls.disable();
      return { ...(await saving), latencies: Float64Array.from(latencies), stallMs: stalls.max / 1e6 };
    };
  };
}

/** The command, as a whole process. */
export function load(url) {
  return ({ table }, { file, rows, flags, build }) =>
    async () => ({
      rows,
      ...(await ringwire(['load', tableOf(table), file, '--url', url, ...flags], { build })),
    });
}

export async function saveGenerated(url) {
  const db = await connect(url);
  return (workload) => () => saveFrom(db, workload, rowsOf(workload));
}

async function consume(items, distanceOf, pauseEvery = Infinity) {
  let rows = 0;
  let distance = 0;
  for await (const item of items) {
    distance += distanceOf(item);
    if (++rows % pauseEvery === 0) await sleep(2);
  }
  return { rows, distance };
}

export async function scan(url) {
  const { db, heard } = await open(url);
  return ({ table }, { pauseEvery }) =>
    async () => {
      const total = await consume(db.table(tableOf(table)).scan(), (row) => row.distance, pauseEvery);
      return { ...total, warnings: heard() };
    };
}

/** Whole pages of some columns. */
export async function scanPages(url) {
  const { db, heard } = await open(url);
  return ({ table }, { select }) =>
    async () => {
      const total = { rows: 0, distance: 0 };
      for await (const page of db.table(tableOf(table)).scan({ select }).pages()) {
        total.rows += page.length;
        for (const row of page) total.distance += row.distance;
      }
      return { ...total, warnings: heard() };
    };
}

export async function join(url) {
  const { db, heard } = await open(url);
  const held = holder(keyOf);
  return (workload) => {
    const keys = held(workload);
    return async () => {
      const total = await consume(db.table(tableOf(workload.table)).join(keys), ([, row]) => row.distance);
      return { ...total, warnings: heard() };
    };
  };
}

const calling = (cqlOf, paramsOf) => async (url) => {
  const db = await connect(url);
  const held = holder(paramsOf);
  return (workload) => {
    const [cql, params] = [cqlOf(workload), held(workload)];
    const call = (values) => db.execute(cql, values);
    return () => timeCalls(params, workload.atOnce, call, (result) => result.warnings.length);
  };
};

export const writeCalls = calling(insertCql, valuesOf);
export const readCalls = calling(selectCql, (row) => valuesOf(keyOf(row)));

/** The workload's table is the target, and its `from` the source. */
const betweenTables = (work) => async (url) => {
  const { db } = await open(url);
  return ({ from, table }) =>
    () =>
      work(db.table(tableOf(from)), db.table(tableOf(table)));
};

export const copy = betweenTables(async (source, target) => ({
  rows: (await source.copyTo(target)).written,
}));
export const compare = betweenTables(async (source, target) => ({
  rows: (await source.compareTo(target)).equal,
}));
