import {
  ALL_TABLES,
  CONNECTION,
  LIMIT,
  MAX_ERRORS,
  OTHER_CLUSTER,
  PAIRED_COLUMNS,
  PRESERVE,
  READING,
  REPORTING,
  SCOPE,
  THREADS,
  WRITING,
} from '../flags/shared.js';
import { nested } from '../flags/spec.js';
import type { CommandSpec } from '../running/command.js';

export const copy: CommandSpec = {
  name: 'copy',
  summary: 'Copy rows to another table, or another cluster',
  description: 'Copies rows into another table, matching columns by name. A bad row fails alone.',
  operands: { '<source>': 'KEYSPACE.TABLE', '<target>': 'KEYSPACE.TABLE' },
  flags: {
    'Rows and columns': [
      ALL_TABLES,
      {
        name: '--create',
        excludes: ['--columns', '--map', '--dry-run', '--shard'],
        help: "Create what the target lacks, with the source's types, options and indexes.",
      },
      ...PAIRED_COLUMNS,
      ...SCOPE,
      LIMIT,
      {
        name: '--per-partition-limit',
        value: 'n',
        kind: 'whole',
        help: 'No more rows of each partition than this.',
      },
      {
        name: '--written-after',
        value: 'time',
        kind: 'timestamp',
        help: 'Only rows that were last written at this time or later.',
      },
      {
        name: '--written-before',
        value: 'time',
        kind: 'timestamp',
        help: 'Only rows that were last written before this time.',
      },
    ],
    'Times and conditions': [
      PRESERVE,
      {
        name: '--timestamp',
        value: 'time',
        kind: 'timestamp',
        help: 'The write time: 2024-01-05T08:00:00Z, or microseconds since 1970.',
      },
      { name: '--ttl', value: 'time', kind: 'ttl', help: 'Seconds to live, or such as 90m, 12h or 30d.' },
      {
        name: '--if-not-exists',
        excludes: ['--preserve', '--timestamp'],
        help: 'Leave alone the rows that the target has.',
      },
      {
        name: '--counters',
        value: 'action',
        choices: ['add', 'skip'],
        help: 'Copy counters, which a second run would double, or with --all-tables leave them out.',
      },
    ],
    'Failures and resuming': [
      { name: '--dry-run', excludes: ['--checkpoint'], help: 'Read and convert every row, and write none.' },
      { name: '--rejects', value: 'file', help: 'Add the failed rows to this file, as JSON Lines.' },
      {
        name: '--checkpoint',
        value: 'file',
        help: 'Record how far the copy has come, and go on from there.',
      },
      {
        name: '--resend',
        help: 'Go on from a checkpoint, or copy a share, even where that may add to counters twice.',
      },
      MAX_ERRORS,
    ],
    Reading: nested(READING, 'read', 'read'),
    Writing: [...nested(WRITING, 'write', 'write'), THREADS],
    Connection: CONNECTION,
    'Another cluster': OTHER_CLUSTER,
    Reporting: REPORTING,
  },
  examples: [
    ['Fill a table that has another key', 'ringwire copy shop.orders shop.orders_by_day'],
    [
      'Move some rows to another cluster, with their TTLs and write times',
      'ringwire copy shop.orders shop.orders --to cassandra://127.0.0.2 --where "year = 2024" --preserve ttl,timestamp',
    ],
    [
      'Move a keyspace, so that the same command can go on with it',
      'ringwire copy shop shop --all-tables --create --to cassandra://127.0.0.2 --preserve ttl,timestamp --checkpoint shop.json',
    ],
  ],
  run: async (job) => (await import('../copying/run-copy.js')).runCopy(job),
};
