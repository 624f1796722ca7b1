import { startCassandra } from './cassandra/index.js';

// These make a new table cheaper. A node that has them cannot be restarted, nor inspected with nodetool.
const jvmArguments = [
  '-Dcassandra.test.flush_local_schema_changes=false',
  '-Dcassandra.unsafesystem=true',
  '-Dorg.apache.cassandra.disable_mbean_registration=true',
];

/** Starts the two clusters that the test files share: one node, and three in two racks. */
export default async function setup(project) {
  const starts = await Promise.allSettled([
    startCassandra({
      racks: ['dc1/r1'],
      heapMegabytes: 1536,
      jvmArguments,
      settings: { sasi_indexes_enabled: true },
    }),
    startCassandra({ racks: ['dc1/r1', 'dc1/r1', 'dc1/r2'], jvmArguments }),
  ]);
  const stop = () => Promise.all(starts.map(({ value }) => value?.stop()));
  const failed = starts.find(({ status }) => status === 'rejected');
  if (failed) {
    await stop();
    throw failed.reason;
  }
  project.provide('oneNode', starts[0].value.url);
  project.provide('threeNodes', starts[1].value.url);
  return stop;
}
