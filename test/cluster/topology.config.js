import base from '../../vitest.config.js';

// These tests start their own nodes, so the shared clusters are left out.
export default {
  ...base,
  test: { ...base.test, include: ['test/cluster/topology.long.js'], globalSetup: [], reporters: 'verbose' },
};
