import { CONNECTION } from '../flags/shared.js';
import type { CommandSpec } from '../running/command.js';
import { STATEMENTS } from '../statements/flags.js';

export const sql: CommandSpec = {
  name: 'sql',
  summary: 'Run Spark SQL over Cassandra tables and files',
  description:
    'Runs statements from --execute, --file or stdin, and stops at the first that fails. On a terminal, with neither flag, it is a shell. The cluster of --url is the catalog "cassandra".',
  operands: {},
  flags: {
    Statements: [
      ...STATEMENTS,
      {
        name: '--memory-bytes',
        value: 'size',
        kind: 'bytes',
        help: 'What a query may hold before it spills to disk. Default: 1G.',
      },
      {
        name: '--spill-bytes',
        value: 'size',
        kind: 'bytes',
        help: 'What a query may spill before it fails. Default: 16G.',
      },
    ],
    Connection: [
      {
        name: '--catalog',
        value: 'name=url',
        kind: 'pairs',
        help: 'A cluster, under this name. Repeatable. Without --url, the first is the default, and the other flags hold for all.',
      },
      ...CONNECTION,
    ],
  },
  examples: [
    ['Ask one question', `ringwire sql -e "SELECT origin, count(*) AS n FROM air.flights GROUP BY origin"`],
    [
      'Join two clusters, as CSV',
      'ringwire sql --catalog now=cassandra://127.0.0.1 --catalog old=cassandra://127.0.0.2 --format csv -f compare.sql',
    ],
    ['Open a shell', 'ringwire sql --url cassandra://127.0.0.1/shop'],
  ],
  run: async (job) => (await import('../sql/run.js')).runSql(job),
};
