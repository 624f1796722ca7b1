import { mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { connect } from 'ringwire';
import { openSql } from 'ringwire/sql';
import { tableOf } from '../flights.js';

const THREE = ['carrier', 'origin', 'distance'];
const JOIN_MEMORY_BYTES = 128 << 20;

export async function scanThree(url) {
  const db = await connect(url);
  return (table) => async () => {
    const result = { rows: 0, distance: 0 };
    for await (const page of db.table(tableOf(table)).scan({ select: THREE }).pages()) {
      result.rows += page.length;
      for (const row of page) result.distance += row.distance;
    }
    return result;
  };
}

export async function groupByThree(url) {
  const sql = await openSql({ catalogs: { c: url } });
  return (table) => async () => {
    const { rows } = await sql.query(
      `SELECT ${THREE}, count(*) AS n FROM c.${tableOf(table)} GROUP BY ${THREE}`,
    );
    const sum = (of) => rows.reduce((total, row) => total + of(row), 0);
    return { rows: sum(({ n }) => Number(n)), distance: sum(({ n, distance }) => Number(n) * distance) };
  };
}

export async function insertSelect(url) {
  const sql = await openSql({ catalogs: { c: url } });
  return (from, to) => async () => {
    const { report } = await sql.query(`INSERT INTO c.${tableOf(to)} SELECT * FROM c.${tableOf(from)}`);
    return { rows: report.written };
  };
}

function bytesIn(folder) {
  const sizeOf = (name) => statSync(path.join(folder, name), { throwIfNoEntry: false })?.size ?? 0;
  return readdirSync(folder, { recursive: true }).reduce((sum, name) => sum + sizeOf(name), 0);
}

/** The table with itself, row by row, in far less memory than either side takes. */
export async function spillingJoin(url) {
  const folder = (process.env.TMPDIR = mkdtempSync(path.join(tmpdir(), 'ringwire-bench-')));
  const sql = await openSql({ catalogs: { c: url }, memoryBytes: JOIN_MEMORY_BYTES });
  return (table) => async () => {
    const name = `c.${tableOf(table)}`;
    const text = `SELECT count(*) AS n, sum(b.distance) AS distance, count_if(a.tailnum <> b.tailnum OR a.dest <> b.dest) AS odd
      FROM ${name} a JOIN ${name} b USING (carrier, flight, time_hour)`;
    let spilled = 0;
    const watch = setInterval(() => {
      try {
        spilled = Math.max(spilled, bytesIn(folder));
      } catch {
        // The folder went while it was being listed.
      }
    }, 200);
    const [{ n, distance, odd }] = (await sql.query(text, [], { directJoinSetting: 'off' })).rows;
    clearInterval(watch);
    const left = readdirSync(folder).length;
    rmSync(folder, { recursive: true });
    return { rows: Number(n - odd), distance: Number(distance), spilled, left };
  };
}
