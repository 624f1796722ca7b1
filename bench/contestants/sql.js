import { mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { openSql } from 'ringwire/sql';
import { tableOf } from '../flights.js';

const JOIN_MEMORY_BYTES = 128 << 20;

export async function groupBy(url) {
  const heard = [];
  const sql = await openSql({ catalogs: { c: url }, onWarning: (message) => heard.push(message) });
  return ({ table }, { select }) =>
    async () => {
      const { rows, warnings } = await sql.query(
        `SELECT ${select}, count(*) AS n FROM c.${tableOf(table)} GROUP BY ${select}`,
      );
      const sum = (of) => rows.reduce((total, row) => total + of(row), 0);
      return {
        rows: sum(({ n }) => Number(n)),
        distance: sum(({ n, distance }) => Number(n) * distance),
        warnings: warnings.length + heard.splice(0).length,
      };
    };
}

export async function insertSelect(url) {
  const sql = await openSql({ catalogs: { c: url }, onWarning() {} });
  return ({ table }, { from }) =>
    async () => {
      const { report } = await sql.query(`INSERT INTO c.${tableOf(table)} SELECT * FROM c.${tableOf(from)}`);
      return { rows: report.written, warnings: report.warnings.length };
    };
}

function bytesIn(folder) {
  const sizeOf = (name) => statSync(path.join(folder, name), { throwIfNoEntry: false })?.size ?? 0;
  return readdirSync(folder, { recursive: true }).reduce((sum, name) => sum + sizeOf(name), 0);
}

/** The table with itself, row by row, in far less memory than either side takes. */
export async function spillingJoin(url) {
  const folder = (process.env.TMPDIR = mkdtempSync(path.join(tmpdir(), 'ringwire-bench-')));
  const sql = await openSql({ catalogs: { c: url }, memoryBytes: JOIN_MEMORY_BYTES, onWarning() {} });
  return ({ table }) =>
    async () => {
      const name = `c.${tableOf(table)}`;
      const text = `SELECT count(*) AS n, sum(b.distance) AS distance,
      count(CASE WHEN a.tailnum <> b.tailnum OR a.dest <> b.dest THEN 1 END) AS odd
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
