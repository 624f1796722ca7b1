// The flags that several commands have.
import { type Flag, nested } from './spec.js';

/** The flags whose values differ from one cluster to another. */
export const ACCESS: readonly Flag[] = [
  {
    name: '--username',
    value: 'name',
    help: 'Log in. The password comes from RINGWIRE_PASSWORD, or a prompt.',
  },
  { name: '--local-data-center', value: 'name', help: 'Send requests only to its nodes.' },
  {
    name: '--translate-address',
    value: 'from=to',
    kind: 'pairs',
    help: 'Reach the node that calls itself FROM at TO, both host:port. Repeatable.',
  },
  {
    name: '--tls',
    sets: 'useTls',
    help: 'Encrypt, and verify certificates. Each of the flags below implies it.',
  },
  {
    name: '--tls-ca',
    value: 'file',
    sets: 'tls.ca',
    kind: 'file',
    help: 'The certificates to trust, in PEM.',
  },
  {
    name: '--tls-cert',
    value: 'file',
    sets: 'tls.cert',
    kind: 'file',
    needs: '--tls-key',
    help: "This client's certificate, in PEM.",
  },
  {
    name: '--tls-key',
    value: 'file',
    sets: 'tls.key',
    kind: 'file',
    needs: '--tls-cert',
    help: 'Its private key, in PEM.',
  },
  {
    name: '--tls-servername',
    value: 'name',
    sets: 'tls.servername',
    help: "The name that the nodes' certificates must have.",
  },
  { name: '--tls-insecure', sets: 'tls.insecure', excludes: ['--tls-ca'], help: 'Accept any certificate.' },
];

export const CONNECTION: readonly Flag[] = nested(
  [
    {
      name: '--url',
      value: 'url',
      help: 'cassandra://[user@]host[:port][,host…][/keyspace]. Default: RINGWIRE_URL, then cassandra://127.0.0.1.',
    },
    ...ACCESS,
    { name: '--compression', value: 'kind', choices: ['lz4', 'none'], help: 'Of the traffic.' },
    { name: '--connect-timeout-ms', value: 'n', kind: 'whole', help: 'Default: 5000.' },
    { name: '--request-timeout-ms', value: 'n', kind: 'whole', help: 'Default: 15000.' },
    {
      name: '--outage-timeout-ms',
      value: 'n',
      kind: 'whole',
      help: 'How long to wait out an outage. Default: 120000.',
    },
    { name: '--conf', value: 'key=value', kind: 'pairs', help: 'A spark.cassandra.* key. Repeatable.' },
  ],
  'connection',
);

export const JSON_RESULT: Flag = { name: '--json', sets: 'reporting.json', help: 'Give the result as JSON.' };

export const REPORTING: readonly Flag[] = [
  JSON_RESULT,
  { name: '--no-progress', sets: 'reporting.progress', help: 'Show no progress.' },
];

export const LEVELS = ['ONE', 'TWO', 'THREE', 'QUORUM', 'ALL', 'LOCAL_ONE', 'LOCAL_QUORUM', 'EACH_QUORUM'];

function throughputFlags(levels: readonly string[]): Flag[] {
  return [
    { name: '--consistency', value: 'level', choices: levels, help: 'Default: LOCAL_ONE.' },
    { name: '--concurrency', value: 'n', kind: 'wholeOrAuto', help: 'Requests in flight. Default: auto.' },
    {
      name: '--rows-per-second',
      value: 'n',
      sets: 'rate.rowsPerSecond',
      kind: 'positive',
      help: 'Go no faster.',
    },
    {
      name: '--megabytes-per-second',
      value: 'n',
      sets: 'rate.megabytesPerSecond',
      kind: 'positive',
      help: 'Go no faster.',
    },
    {
      name: '--buffer-bytes',
      value: 'size',
      kind: 'bytes',
      help: 'The memory for rows on their way, such as 64M.',
    },
    {
      name: '--retries',
      value: 'n',
      kind: 'wholeOrUnlimited',
      help: 'How often a request is sent again, where that is safe.',
    },
  ];
}

export const WRITING: readonly Flag[] = [
  ...throughputFlags([...LEVELS, 'ANY']),
  {
    name: '--batch-grouping',
    value: 'by',
    sets: 'batch.grouping',
    choices: ['auto', 'partition', 'replica_set', 'none'],
    help: 'Which rows may share a request.',
  },
  {
    name: '--batch-rows',
    value: 'n',
    sets: 'batch.rows',
    kind: 'wholeOrAuto',
    excludes: ['--batch-bytes'],
    help: 'Rows a request. Default: auto.',
  },
  {
    name: '--batch-bytes',
    value: 'size',
    sets: 'batch.bytes',
    kind: 'bytesOrAuto',
    help: 'Bytes of values a request. Default: auto.',
  },
  {
    name: '--batch-open',
    value: 'n',
    sets: 'batch.open',
    kind: 'wholeOrAuto',
    help: 'Batches that may be filling at once. Default: auto.',
  },
];

export const READING: readonly Flag[] = [
  ...throughputFlags([...LEVELS, 'SERIAL', 'LOCAL_SERIAL']),
  { name: '--page-size', value: 'n', kind: 'wholeOrAuto', help: 'Rows a request. Default: auto.' },
  {
    name: '--split-bytes',
    value: 'size',
    kind: 'bytes',
    help: 'About how much of the table one token range covers.',
  },
  { name: '--no-pushdown', help: 'Apply the whole filter here, not on the server.' },
];

export const SHARD: Flag = {
  name: '--shard',
  value: 'i/n',
  kind: 'shard',
  help: 'Only one of N shares of the table. I counts from 0.',
};

export const SCOPE: readonly Flag[] = [
  {
    name: '--where',
    value: 'filter',
    kind: 'conditions',
    help: `Such as "origin = 'JFK' AND month >= 6 AND carrier IN ('AA', 'UA')". Repeatable.`,
  },
  SHARD,
];

export const LIMIT: Flag = { name: '--limit', value: 'n', kind: 'whole', help: 'No more rows than this.' };

export const MAX_ERRORS: Flag = {
  name: '--max-errors',
  value: 'n',
  kind: 'wholeOrUnlimited',
  help: 'Stop when more rows than this have failed, or "unlimited". Default: 100.',
};

export const THREADS: Flag = {
  name: '--threads',
  value: 'n',
  kind: 'wholeOrAuto',
  help: "Threads that share the work. Default: auto, by the cores and the job's size.",
};

export const PRESERVE: Flag = {
  name: '--preserve',
  value: 'ttl,timestamp',
  kind: 'times',
  help: "Keep each cell's TTL, its write time, or both.",
};

const TARGET: readonly Flag[] = nested(ACCESS, 'target', 'to').map((flag, i) => ({
  ...flag,
  needs: flag.needs ?? '--to',
  help:
    flag.name === '--to-username'
      ? 'The password comes from RINGWIRE_TO_PASSWORD, or a prompt.'
      : `As ${ACCESS[i]!.name}.`,
}));

/** The target's side of a copy or a comparison. */
export const OTHER_CLUSTER: readonly Flag[] = [
  {
    name: '--to',
    value: 'url',
    sets: 'target.url',
    help: "The target's cluster. The --tls flags hold for it too, unless it is given its own.",
  },
  ...TARGET,
];

export const PAIRED_COLUMNS: readonly Flag[] = [
  { name: '--columns', value: 'a,b', kind: 'list', help: "Which of the source's columns. Default: all." },
  {
    name: '--map',
    value: 'source=target',
    kind: 'lastPairs',
    help: 'A column has another name in the target. Repeatable.',
  },
];

export const ALL_TABLES: Flag = {
  name: '--all-tables',
  excludes: ['--columns', '--map', '--where'],
  help: 'SOURCE and TARGET are keyspaces, and each table is taken in turn.',
};
