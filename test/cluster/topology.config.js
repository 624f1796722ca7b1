import base from '../../vitest.config.js';

// These tests start their own nodes, so the shared clusters are left out. Each needs the ring that the last one left.
export default {
  ...base,
  test: {
    ...base.test,
    include: ['test/cluster/topology.long.js'],
    globalSetup: [],
    bail: 1,
    reporters: 'verbose',
  },
};
