import { project } from '../../vitest.config.js';

// These tests start their own nodes, so the shared clusters are left out. Each needs the ring that the last one left.
export default project({ include: ['test/cluster/topology.long.js'], bail: 1, reporters: 'verbose' });
