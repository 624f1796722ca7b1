import { setTimeout as sleep } from 'node:timers/promises';
import { attachMapper, connect, defaultMapper } from 'ringwire';
import { COLUMNS, flights, joinKeys, tableOf, valuesOf } from '../flights.js';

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

async function saveFrom(db, table, source, options) {
  const { written, warnings } = await db.table(tableOf(table)).save(source, options);
  return { rows: written, warnings };
}

const saving = (form, options) => async (url) => {
  const db = await connect(url);
  const rows = Array.from(flights(), form);
  return (table) => () => saveFrom(db, table, rows, options);
};

export const save = saving((row) => row);
export const saveArrays = saving(valuesOf, { columns: COLUMNS });
export const saveInstances = saving((row) => new Flight(row));

export async function saveGenerated(url) {
  const db = await connect(url);
  return (table, copies) => () => saveFrom(db, table, flights(copies));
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

const scanning = (pauseEvery) => async (url) => {
  const db = await connect(url);
  return (table) => () => consume(db.table(tableOf(table)).scan(), (row) => row.distance, pauseEvery);
};

export const scan = scanning();
export const scanSlowly = scanning(200);

export async function join(url) {
  const db = await connect(url);
  const keys = joinKeys();
  return (table) => () => consume(db.table(tableOf(table)).join(keys), ([, row]) => row.distance);
}
