import {
  ALL_TABLES,
  CONNECTION,
  OTHER_CLUSTER,
  PAIRED_COLUMNS,
  READING,
  REPORTING,
  SCOPE,
  WRITING,
} from '../flags/shared.js';
import { nested } from '../flags/spec.js';
import type { CommandSpec } from '../running/command.js';

export const compare: CommandSpec = {
  name: 'compare',
  summary: 'Find and repair the differences between two tables',
  description:
    'Prints the rows that are missing from the target, extra in it, or different: as JSON Lines, or as text on a terminal. Exits with 1 if a difference is left.',
  operands: { '<source>': 'KEYSPACE.TABLE', '<target>': 'KEYSPACE.TABLE' },
  flags: {
    'Rows and columns': [
      ALL_TABLES,
      ...PAIRED_COLUMNS,
      ...SCOPE,
      { name: '--times', help: "Also compare each cell's write time and expiry." },
      {
        name: '--checkpoint',
        value: 'file',
        help: 'Record how far the comparison has come, and go on from there.',
      },
    ],
    Repairing: [
      {
        name: '--repair',
        help: "Write what is missing or different, with the source's times. A newer value stays.",
      },
      {
        name: '--delete-extra',
        needs: '--repair',
        help: 'Also delete the rows, cells and elements that only the target has.',
      },
      ...nested(WRITING, 'write', 'write').map((flag) => ({ ...flag, needs: flag.needs ?? '--repair' })),
    ],
    Reading: nested(READING, 'read', 'read'),
    Connection: CONNECTION,
    'Another cluster': OTHER_CLUSTER,
    Reporting: REPORTING,
  },
  examples: [
    [
      'Check a copy on another cluster',
      'ringwire compare shop.orders shop.orders --to cassandra://127.0.0.2 --read-consistency LOCAL_QUORUM',
    ],
    [
      'Mend a table, and keep a list of what differed',
      'ringwire compare shop.orders shop.orders_by_day --repair > differences.jsonl',
    ],
  ],
  run: async (job) => (await import('../copying/run-compare.js')).runCompare(job),
};
