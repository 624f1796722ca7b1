import { setTimeout as sleep } from 'node:timers/promises';
import { attachMapper, connect, defaultMapper } from 'ringwire';
import { timeCalls } from '../calls.js';
import { COLUMNS, tableOf } from '../flights.js';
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

const saving = (form, options) => async (url) => {
  const db = await connect(url);
  const held = holder(form);
  return (workload) => {
    const rows = held(workload);
    return () => saveFrom(db, workload, rows, options);
  };
};

export const save = saving((row) => row);
export const saveArrays = saving(valuesOf, { columns: COLUMNS });
export const saveInstances = saving((row) => new Flight(row));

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
