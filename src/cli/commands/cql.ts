import { CONNECTION, LEVELS } from '../flags/shared.js';
import type { CommandSpec } from '../running/command.js';
import type { Job } from '../running/job.js';
import { STATEMENTS } from '../statements/flags.js';

const SERIAL_LEVELS = ['SERIAL', 'LOCAL_SERIAL'];

export const cql: CommandSpec = {
  name: 'cql',
  summary: 'Run plain CQL',
  description:
    'Runs CQL statements from --execute, --file or stdin, and stops at the first that fails. On a terminal, with neither flag, it is a shell.',
  operands: {},
  flags: {
    Statements: [
      ...STATEMENTS,
      {
        name: '--consistency',
        value: 'level',
        choices: [...LEVELS, 'ANY', ...SERIAL_LEVELS],
        help: 'Default: LOCAL_ONE.',
      },
      {
        name: '--serial-consistency',
        value: 'level',
        choices: SERIAL_LEVELS,
        help: 'For statements with IF. Default: LOCAL_SERIAL.',
      },
      { name: '--page-size', value: 'n', kind: 'whole', help: 'Rows in one request. Default: 1000.' },
    ],
    Connection: CONNECTION,
  },
  examples: [
    ['Run one statement', `ringwire cql -e "SELECT * FROM shop.orders WHERE customer = 'ada'"`],
    ['Run a file', 'ringwire cql -f shop.cql --consistency QUORUM'],
    ['Open a shell', 'ringwire cql --url cassandra://127.0.0.1/shop'],
  ],
  run,
};

async function run(job: Job): Promise<void> {
  const [{ CqlLanguage }, { runStatements }] = await Promise.all([
    import('../cql/language.js'),
    import('../statements/run.js'),
  ]);
  await runStatements(job, new CqlLanguage(job, await job.connect()));
}
