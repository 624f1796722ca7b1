// `ringwire load` of a million rows into the sink, as whole processes, beside the Rust driver's speed from memory.
import { deepStrictEqual } from 'node:assert';
import { createWriteStream, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { pipeline } from 'node:stream/promises';
import { Engine } from '../../dist/duckdb/index.js';
import { COLUMNS, FLIGHTS, flights } from '../flights.js';
import { RUST } from '../peers.js';
import { withSink } from '../sink.js';

const ROWS = 1_000_000;

export async function run(arena) {
  const folder = mkdtempSync(path.join(tmpdir(), 'ringwire-bench-'));
  try {
    const rows = Math.min(ROWS, arena.maxRows);
    await writeFiles(folder, rows);
    const [workload] = await arena.workloads(['route']);
    const loading = (label, extension, flags = [], build) => ({
      label,
      contestant: 'ringwire.load',
      options: { file: path.join(folder, `flights.${extension}`), rows, flags, build },
    });
    const entrants = [
      RUST,
      ...Object.entries({ CSV: 'csv', 'JSON Lines': 'jsonl', Parquet: 'parquet' }).flatMap(
        ([name, extension]) => [
          loading(name, extension),
          loading(`${name}, 2 threads`, extension, ['--threads', '2']),
          ...(arena.baseline ? [loading(`${name}, baseline`, extension, [], arena.baseline)] : []),
        ],
      ),
    ];
    const loads = await withSink(arena, ({ url, counted }) => {
      const check = async (_, { label }, result) =>
        deepStrictEqual(
          (await counted()).rows,
          result.rows,
          `The sink did not get all the rows of ${label}.`,
        );
      // Each load is a new process, which has nothing to warm.
      return arena.race([workload], entrants, check, { url, warmUps: 0 });
    });
    const ratio = (label, other) => loads.ratio('route', label, other);
    const targets = [
      [...ratio('CSV', RUST.label), '>=', 0.65],
      [...ratio('JSON Lines', 'CSV'), '>=', 0.5],
      [...ratio('Parquet', 'CSV'), '>=', 0.9],
      ...['CSV', 'JSON Lines'].map((name) => [...ratio(`${name}, 2 threads`, name), '>=', 1.4]),
    ];
    return { results: loads.entries, targets };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

async function writeFiles(folder, rows) {
  function* lines(spell) {
    let text = '';
    let count = 0;
    for (const row of flights(Math.ceil(rows / FLIGHTS))) {
      text += `${spell({ ...row, time_hour: row.time_hour.toISOString().replace('.000', '') })}\n`;
      if (++count === rows) break;
      if (count % 1000 > 0) continue;
      yield text;
      text = '';
    }
    yield text;
  }
  const [csv, jsonl, parquet] = ['csv', 'jsonl', 'parquet'].map((extension) =>
    path.join(folder, `flights.${extension}`),
  );
  await pipeline([`${COLUMNS}\n`, ...lines((row) => Object.values(row).join())], createWriteStream(csv));
  await pipeline(lines(JSON.stringify), createWriteStream(jsonl));

  const engine = await Engine.open({ memoryBytes: 1 << 30 });
  const types = "auto_type_candidates = ['INTEGER', 'TIMESTAMPTZ', 'VARCHAR']";
  await engine
    .run(`COPY (FROM read_csv($2, ${types})) TO $1 (FORMAT parquet)`, [parquet, csv])
    .finally(() => engine.close());
}
