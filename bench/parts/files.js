// The command line beside cqlsh's COPY, as whole processes.
import { deepStrictEqual } from 'node:assert';
import { appendFileSync, createReadStream, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { COLUMNS, readCsv, tableOf, TYPES } from '../flights.js';
import { node, prepareCqlsh, ringwire } from '../processes.js';
import { undisturbed, withSteal } from '../steal.js';
import { median, percent, printTable } from '../tables.js';
import { createTableCql, fingerprint } from '../workloads.js';

const LOAD_FACTORS = { unique: 4, route: 7 };
const UNLOAD_FACTOR = 7;
const MAX_MEGABYTES = 250;
const START_UPS = 21;
const WARM_UPS = { load: 5, unload: 12 };

const DATASET_KEYS = {
  airlines: ['--partition-key', 'carrier'],
  airports: ['--partition-key', 'faa'],
  planes: ['--partition-key', 'tailnum'],
  weather: ['--partition-key', 'origin', '--clustering-key', 'time_hour'],
  flights: ['--partition-key', 'carrier,flight', '--clustering-key', 'time_hour'],
};

export async function run({ db, cluster, rounds, maxRows }) {
  const cwd = mkdtempSync(path.join(tmpdir(), 'ringwire-bench-'));
  const bench = {
    db,
    cwd,
    runs: [],
    ours: (...args) => ringwire([...args, '--url', cluster.url], { cwd }),
    cqlsh: prepareCqlsh(cluster.nodes[0].address, cwd),
  };
  try {
    const startUp = await timeStartUp();
    await loadDatasets(bench, maxRows);
    const lines = (await readCsv('flights'))
      .trimEnd()
      .split('\n')
      .slice(1, maxRows + 1);
    for (const shape of Object.keys(LOAD_FACTORS)) {
      await db.execute(createTableCql({ table: shape, key: shape }));
      await race(bench, shape, writeCopies(cwd, lines, 1), rounds);
    }
    await scaleUp(bench, writeCopies(cwd, lines, 10));
    const results = summarise(bench.runs);
    printResults(results);
    return { results, targets: [...targetsOf(bench.runs), startUp] };
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

/** Each further copy has other flight numbers, and so other keys. */
function writeCopies(cwd, lines, copies) {
  const file = path.join(cwd, `flights-${copies}.csv`);
  const at = COLUMNS.indexOf('flight');
  writeFileSync(file, `${COLUMNS}\n`);
  for (let copy = 0; copy < copies; copy++) {
    const renumber = (fields) => fields.with(at, Number(fields[at]) + copy * 10_000);
    appendFileSync(file, lines.map((line) => `${renumber(line.split(','))}\n`).join(''));
  }
  return file;
}

/** No field of these files is quoted. */
async function* rowsIn(file) {
  const read = (text, type) =>
    text === '' || text === 'NA' ? null : type === 'timestamp' ? new Date(text) : text;
  let names;
  for await (const line of createInterface({ input: createReadStream(file), crlfDelay: Infinity })) {
    const fields = line.split(',');
    if (!names) names = fields;
    else {
      yield Object.fromEntries(names.map((name, i) => [name, read(fields[i], TYPES[COLUMNS.indexOf(name)])]));
    }
  }
}

/** The runs of one table. What each has written is compared with the input. */
async function trials({ db, cwd, runs }, name, input, repeat = undisturbed) {
  const [table, output] = [tableOf(name), path.join(cwd, 'unloaded.csv')];
  const expected = await fingerprint(rowsIn(input));
  async function attempt(label, run, written) {
    const result = await withSteal(run);
    deepStrictEqual(
      await fingerprint(written()),
      expected,
      `${label} of ${name} has other rows than the input.`,
    );
    console.error(
      `${name}, ${label}: ${result.seconds.toFixed(2)} s, ${result.megabytes.toFixed(0)} MB, ${percent(result.stolen)} stolen`,
    );
    return { table: name, label, rows: expected.count, ...result };
  }
  const record = async (run) => runs.push(await repeat(run));
  return {
    table,
    output,
    load: (label, run) =>
      record(async () => {
        await db.execute(`TRUNCATE ${table}`);
        return attempt(label, run, () => db.table(table).scan());
      }),
    unload: (label, run) =>
      record(async () => {
        const result = await attempt(label, run, () => rowsIn(output));
        rmSync(output);
        return result;
      }),
  };
}

async function race(bench, shape, input, rounds) {
  const { ours, cqlsh } = bench;
  const { table, output, load, unload } = await trials(bench, shape, input);
  const loadOurs = () => ours('load', table, input, '--null', 'NA');
  const unloadOurs = () => ours('unload', table, '-o', output);
  // Without the format, cqlsh would take each time for midnight.
  const reading = "HEADER = true AND NULL = 'NA' AND DATETIMEFORMAT = '%Y-%m-%dT%H:%M:%S%z'";
  const loads = [
    () => load('load', loadOurs),
    () => load('cqlsh COPY FROM', () => cqlsh(`COPY ${table} (${COLUMNS}) FROM '${input}' WITH ${reading}`)),
  ];
  const unloads = [
    () => unload('unload', unloadOurs),
    () => unload('cqlsh COPY TO', () => cqlsh(`COPY ${table} TO '${output}' WITH HEADER = true`)),
  ];

  async function compete(warmUp, times, runs) {
    // On two cores, the server's compiler is busy for the first millions of rows, each way.
    for (let i = 0; i < times; i++) await warmUp();
    for (let round = 0; round < rounds; round++) {
      for (const run of round % 2 ? runs.toReversed() : runs) await run();
    }
  }
  await compete(loadOurs, WARM_UPS.load, loads);
  // cqlsh writes tombstones for nulls, so what is unloaded must not depend on who loaded last.
  await bench.db.execute(`TRUNCATE ${table}`);
  await loadOurs();
  await compete(unloadOurs, WARM_UPS.unload, unloads);
  await bench.db.execute(`TRUNCATE ${table}`);
}

async function scaleUp(bench, input) {
  await bench.db.execute(createTableCql({ table: 'tenfold', key: 'unique' }));
  // Only memory counts here, which a disturbance leaves alone.
  const { table, output, load, unload } = await trials(bench, 'tenfold', input, (run) => run());
  await load('load', () => bench.ours('load', table, input, '--null', 'NA'));
  await unload('unload', () => bench.ours('unload', table, '-o', output));
  await bench.db.execute(`DROP TABLE ${table}`);
}

async function loadDatasets({ db, cwd, ours }, maxRows) {
  const results = [];
  for (const [name, keys] of Object.entries(DATASET_KEYS)) {
    const lines = (await readCsv(name)).split(/(?<=\n)/).slice(0, maxRows + 1);
    const [text, table] = [lines.join(''), tableOf(`created_${name}`)];
    writeFileSync(path.join(cwd, `${name}.csv`), text);
    await ours('load', table, `${name}.csv`, '--create', '--null', 'NA', ...keys);
    const counts = [text.trimEnd().split('\n').length - 1, await db.table(table).count()];
    deepStrictEqual(counts[1], counts[0], `${table} has ${counts[1]} rows, and its file has ${counts[0]}.`);
    await db.execute(`DROP TABLE ${table}`);
    results.push([`${name}.csv`, ...counts.map(String)]);
  }
  printTable(['Loaded with --create', 'Rows in the file', 'Rows in the table'], results);
}

async function timeStartUp() {
  const [bare, help] = [[], []];
  // Settings such as NODE_EXTRA_CA_CERTS slow both down alike, which would flatter the ratio.
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('NODE_')));
  for (let i = 0; i < START_UPS; i++) {
    bare.push((await node(['-e', '0'], { env })).seconds);
    help.push((await ringwire(['load', '--help'], { env })).seconds);
  }
  const milliseconds = (times) => (median(times) * 1000).toFixed(0);
  printTable(
    ['Start-up', 'ms'],
    [
      ['node -e 0', milliseconds(bare)],
      ['ringwire load --help', milliseconds(help)],
    ],
  );
  return ['--help / bare Node', median(help) / median(bare), '<=', 2];
}

const figures = (runs, table, label, key) =>
  runs.filter((run) => run.table === table && run.label === label).map((run) => run[key]);

function summarise(runs) {
  const kinds = new Map(runs.map((run) => [`${run.table}/${run.label}`, run]));
  return [...kinds.values()].map(({ table, label, rows }) => {
    const of = (key) => figures(runs, table, label, key);
    const [times, megabytes] = [of('seconds'), Math.max(...of('megabytes'))];
    return {
      table,
      label,
      rows,
      rate: rows / median(times),
      times,
      megabytes,
      stolen: Math.max(...of('stolen')),
    };
  });
}

function printResults(results) {
  const rows = results.map(({ table, label, times, megabytes, stolen }) => {
    const range = [Math.min, Math.max].map((pick) => pick(...times).toFixed(1)).join('-');
    return [table, label, median(times).toFixed(1), range, megabytes.toFixed(0), percent(stolen)];
  });
  printTable(['Table', 'Command', 'Seconds', 'Range', 'Peak MB', 'Stolen'], rows);
}

function targetsOf(runs) {
  const speedUp = (table, ours, theirs) => [
    `${table}: ${ours} / ${theirs}`,
    median(figures(runs, table, theirs, 'seconds')) / median(figures(runs, table, ours, 'seconds')),
  ];
  const peak = (tables, label) =>
    Math.max(...tables.flatMap((table) => figures(runs, table, label, 'megabytes')));
  return [
    ...Object.entries(LOAD_FACTORS).flatMap(([table, factor]) => [
      [...speedUp(table, 'load', 'cqlsh COPY FROM'), '>=', factor],
      [...speedUp(table, 'unload', 'cqlsh COPY TO'), '>=', UNLOAD_FACTOR],
    ]),
    ...['load', 'unload'].flatMap((label) => [
      [`memory of ${label}, MB`, peak(Object.keys(LOAD_FACTORS), label), '<=', MAX_MEGABYTES],
      [`memory of ${label}, 10 times the rows, MB`, peak(['tenfold'], label), '<=', MAX_MEGABYTES],
    ]),
  ];
}
