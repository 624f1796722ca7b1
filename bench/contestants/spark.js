// The Spark connector's saves and scans.
import { existsSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { startSpark, startSparkSql } from '../../test/support/spark-jvm.js';
import { COLUMNS, KEYSPACE, tableOf, TYPES } from '../flights.js';
import { rowsOf, valuesOf } from '../workloads.js';

function writeRows(workload, cwd) {
  const file = path.join(cwd, `${workload.rows}.csv`);
  const fields = (row) => valuesOf(row).map((value) => (value instanceof Date ? value.getTime() : value));
  if (!existsSync(file)) writeFileSync(file, Array.from(rowsOf(workload), fields).join('\n'));
  return file;
}

/** The options are the `api`, RDD or DataFrame, and the `conf` that follows "spark.cassandra.". */
const jobs = (inputOf) => (url) => {
  const { ask, cwd } = startSpark(path.join(import.meta.dirname, 'SparkJobs.java'), url);
  return async (workload, { api, conf = {} }) => {
    await ask({
      api,
      keyspace: KEYSPACE,
      table: workload.table,
      conf: Object.fromEntries(
        Object.entries(conf).map(([name, value]) => [`spark.cassandra.${name}`, `${value}`]),
      ),
      ...inputOf(workload, cwd),
    });
    return () => ask('run');
  };
};

export const save = jobs((workload, cwd) => ({
  file: writeRows(workload, cwd),
  columns: COLUMNS,
  types: TYPES,
}));
export const scan = jobs(() => ({}));

export function copy(url) {
  const { ask } = startSparkSql(url);
  return async ({ from, table, rows }, { conf }) => {
    const settings = { 'input.fetch.sizeInRows': 5000, 'input.metrics': false, ...conf };
    for (const [name, value] of Object.entries(settings)) await ask(`SET spark.cassandra.${name}=${value}`);
    return async () => {
      const { error } = await ask(`INSERT INTO c.${tableOf(table)} SELECT * FROM c.${tableOf(from)}`);
      if (error) throw new Error(error);
      // The JVM's own CPU time and memory are not told.
      return { rows, megabytes: null };
    };
  };
}
