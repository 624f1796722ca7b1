import { connect, ServerError } from 'ringwire';
import { describe, expect, it, onTestFinished } from 'vitest';
import { tableOf } from '../../bench/flights.js';
import { startSimulation } from '../../bench/simulated-cluster.js';
import { Coordinators } from '../../src/cluster/ring/coordinators.js';
import { canNeverSucceedOn } from '../../src/cluster/statements/consistency.js';
import { Destinations } from '../../src/writer/buffer/destinations.js';
import { range } from '../support/database.js';

it('fills batches on a ring with thousands of replica sets, unless told to keep those apart', async () => {
  const simulation = await startSimulation(
    range(45, (i) => `east/r${i % 3}`),
    256,
  );
  onTestFinished(() => simulation.stop());
  const db = await connect(simulation.url, { protocolVersion: 4 });
  onTestFinished(() => db.close());
  const rows = range(6000, (flight) => ({ carrier: 'UA', flight, time_hour: 0 }));
  const save = (options) => db.table(tableOf('unique')).save(rows, options);

  // A first save also works out the replica sets. On a busy machine that outlasts the wait for full batches.
  await save();
  const shared = await save();
  expect(shared.written).toBe(rows.length);
  expect(shared.requests).toBeLessThan(rows.length / 6);
  expect((await save({ batch: { grouping: 'replica_set' } })).requests).toBeGreaterThan(rows.length / 3);
});

describe('rows that have one replica in common', () => {
  const nodes = range(200, (i) => ({ address: `n${i}`, dataCenter: 'dc1', isUp: true, isSuspect: false }));
  const setOf = ({ high }) => ({ key: `${high}`, nodes: range(3, (i) => nodes[(high + i) % 200]) });
  const coordinators = (replicas) => new Coordinators(nodes).for(replicas);
  const keyspaces = new Map([['ks', new Map([['dc1', '3']])]]);
  const ring = { owners: nodes, positionOf: ({ high }) => high };
  const placement = { ring, replicasAt: (high) => setOf({ high }) };
  const topology = { nodes, keyspaces, placement: () => placement };
  const balancer = { epoch: 0, topology, localNodes: nodes, coordinators };
  const destinations = new Destinations(balancer, 'ks', 'one-replica');
  const tokens = range(600, (i) => ({ high: i % 200, low: -i }));
  const sets = tokens.map((token) => destinations.all[destinations.numberOf(token)]);
  const last = sets.at(-1);

  it('go to that replica', () => {
    expect(new Set(sets.slice(200).map((set) => set.nodes.length))).toEqual(new Set([1]));
    tokens.forEach((token, i) => expect(setOf(token).nodes).toEqual(expect.arrayContaining(sets[i].nodes)));
  });

  it('go to another node while that one is silent', () => {
    last.nodes[0].isSuspect = true;
    expect(coordinators(last)).toEqual(nodes.filter((node) => !node.isSuspect));
  });

  it('still wait for a quorum of all their replicas', () => {
    const canNeverSucceed = (consistency) =>
      canNeverSucceedOn(balancer, new ServerError('UNAVAILABLE', '', { consistency }), 'ks', last);
    expect(['QUORUM', 'ALL'].map(canNeverSucceed)).toEqual([false, false]);
  });
});
