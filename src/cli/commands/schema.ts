import { CONNECTION } from '../flags/shared.js';
import type { CommandSpec } from '../running/command.js';
import type { Job } from '../running/job.js';

export const schema: CommandSpec = {
  name: 'schema',
  summary: 'Print the CQL that recreates a keyspace or table',
  description:
    'Prints the CQL that recreates a keyspace with all that is in it, or a table with its types, indexes and views. It also works on servers that have no DESCRIBE.',
  operands: { '<name>': 'A keyspace, or keyspace.table.' },
  flags: { Connection: CONNECTION },
  examples: [
    ['Keep the schema of a keyspace', 'ringwire schema shop > shop.cql'],
    [
      'Create a table on another cluster',
      'ringwire schema shop.orders | ringwire cql --url cassandra://127.0.0.2',
    ],
  ],
  run,
};

async function run(job: Job): Promise<void> {
  const { printable } = await import('../running/screen.js');
  const db = await job.connect();
  const script = (await job.unlessInterrupted(db.describe(job.operands[0]!))).trimEnd();
  job.result = { report: {}, answer: process.stdout.isTTY ? printable(script, '\n\t') : script };
}
