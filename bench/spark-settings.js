// The ways to tune the connector's saves that are worth a trial. The first is the guess for want of one.

const GUESSES = {
  // Ten partitions are the most that draw no warning.
  unique: { api: 'RDD', grouping: 'none', rows: 10, writes: 64 },
  number: { api: 'RDD', grouping: 'partition', rows: 128, writes: 32 },
  route: { api: 'RDD', grouping: 'partition', rows: 128, writes: 32 },
};

const CHANGES = {
  unique: [{ api: 'DataFrame' }, { writes: 16 }, { writes: 256 }, { grouping: 'replica_set' }],
  number: [{ api: 'DataFrame' }, { writes: 8 }, { writes: 128 }, { rows: 32 }],
  route: [{ api: 'DataFrame' }, { writes: 8 }, { rows: 48 }, { rows: 256 }],
};

const entrantOf = ({ api, grouping, rows, writes }) => ({
  label: `${api}, by ${grouping}, ${rows} rows, ${writes} at once`,
  contestant: 'spark.save',
  options: {
    api,
    conf: {
      'output.batch.grouping.key': grouping,
      'output.batch.size.rows': rows,
      'output.concurrent.writes': writes,
      // More than any key has partitions, so that no batch is sent for want of room.
      'output.batch.grouping.buffer.size': 10_000,
      'output.consistency.level': 'LOCAL_ONE',
      'output.metrics': false,
    },
  },
});

export const candidatesFor = (key) =>
  [{}, ...CHANGES[key]].map((change) => entrantOf({ ...GUESSES[key], ...change }));

/** The fastest candidate that drew no warning, going by the results of spark-tuning if there are any. */
export function bestFor(key, results = []) {
  const rateOf = ({ label }) =>
    results.find((result) => result.table === key && result.label === label && !result.warnings)?.rate ?? 0;
  return candidatesFor(key).reduce((best, candidate) =>
    rateOf(candidate) > rateOf(best) ? candidate : best,
  );
}
