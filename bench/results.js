import { median, printResults } from './tables.js';

const MEDIANS = ['rate', 'p50', 'p99', 'stallMs', 'cpu', 'serverCpu'];

function summarise(runs) {
  const counted = runs.filter((run) => !run.warmUp);
  const of = (key) => counted.map((run) => run[key]);
  const [first] = counted;
  return {
    table: first.table,
    label: first.label,
    rows: first.rows,
    ...Object.fromEntries(MEDIANS.filter((key) => key in first).map((key) => [key, median(of(key))])),
    rates: of('rate'),
    // A peer that runs in a process of its own may not tell.
    ...(first.megabytes !== null && { megabytes: Math.max(...of('megabytes')) }),
    stolen: Math.max(...of('stolen')),
    ...('warnings' in first && { warnings: runs.reduce((sum, run) => sum + run.warnings, 0) }),
  };
}

/** The medians of a race, one entry for each table and entrant. */
export class Results {
  constructor(runs) {
    const groups = new Map();
    for (const run of runs) {
      const id = `${run.table}/${run.label}`;
      groups.set(id, [...(groups.get(id) ?? []), run]);
    }
    this.entries = [...groups.values()].map(summarise);
  }

  get tables() {
    return [...new Set(this.entries.map((entry) => entry.table))];
  }

  on(table) {
    return this.entries.filter((entry) => entry.table === table);
  }

  of(table, label) {
    return this.on(table).find((entry) => entry.label === label);
  }

  /** A name and a value: the start of a target. */
  ratio(table, label, other, key = 'rate', what = '') {
    return [`${table}: ${what}${label} / ${other}`, this.of(table, label)[key] / this.of(table, other)[key]];
  }

  print() {
    printResults(this.entries);
    return this;
  }
}
