import type { CountOptions } from '../../reader/index.js';
import { CONNECTION, READING, REPORTING, SCOPE } from '../flags/shared.js';
import type { CommandSpec } from '../running/command.js';
import type { Job } from '../running/job.js';

export const count: CommandSpec = {
  name: 'count',
  summary: "Count a table's rows",
  description: 'Counts on the server, range by range, so that no table is too large. Prints just the number.',
  operands: { '<table>': 'KEYSPACE.TABLE' },
  flags: { Rows: SCOPE, Reading: READING, Connection: CONNECTION, Reporting: REPORTING },
  examples: [
    ['Count all rows', 'ringwire count shop.orders'],
    [
      'Count some, asking most replicas',
      `ringwire count air.flights --where "origin = 'JFK' AND month >= 6" --consistency QUORUM`,
    ],
  ],
  run,
};

async function run(job: Job): Promise<void> {
  const name = job.operands[0]!;
  const table = (await job.connect()).table(name);
  job.showProgress();
  const options = job.options as CountOptions;
  const where = await job.filterFor(table);
  await job.warnOfMissedWrites(table, options);
  const startedAt = performance.now();
  const rows = await table.count({ ...options, where, signal: job.signal });
  job.result = {
    report: { table: name, rows, seconds: (performance.now() - startedAt) / 1000 },
    answer: String(rows),
  };
}
