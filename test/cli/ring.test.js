import { expect, it } from 'vitest';
import { freePort } from '../support/cassandra/config.js';
import { errorOf, simple, useKeyspace } from '../support/database.js';
import { useWorkplace } from './workplace.js';

const space = await useKeyspace('threeNodes', simple(2));
const { db, keyspace } = space;
const { ringwire } = useWorkplace(space);

/** By host id, from each node's own word on its tokens. SimpleStrategy takes the next nodes clockwise. */
async function expectedShares(factor) {
  const owners = new Map();
  for (const { address } of db.nodes) {
    const client = await space.client({
      routingPolicy: ({ nodes }) => nodes.filter((node) => node.address === address),
    });
    const [local] = (await client.execute('SELECT host_id, tokens FROM system.local')).rows;
    for (const token of local.tokens) owners.set(Number(token), local.host_id);
  }
  const tokens = [...owners.keys()].sort((a, b) => a - b);
  const shares = {};
  tokens.forEach((token, i) => {
    const clockwise = new Set([...tokens.slice(i), ...tokens].map((each) => owners.get(each)));
    const width = ((token - tokens.at(i - 1)) / 2 ** 64 + 1) % 1;
    for (const id of [...clockwise].slice(0, factor)) shares[id] = (shares[id] ?? 0) + width;
  });
  return Object.fromEntries(Object.entries(shares).map(([id, share]) => [id, expect.closeTo(share, 9)]));
}

const sharesOf = ({ nodes }) => Object.fromEntries(nodes.map(({ hostId, share }) => [hostId, share]));

it('gives each node its share of the tokens, or of a keyspace', async () => {
  expect(sharesOf(await db.ring())).toEqual(await expectedShares(1));
  const { code, stdout } = await ringwire(['ring', keyspace, '--json']);
  expect(code).toBe(0);
  expect(sharesOf(JSON.parse(stdout))).toEqual(await expectedShares(2));
});

it('gives a rack of one node a replica of everything', async () => {
  const racked = `${keyspace}_racks`;
  await db.execute(
    `CREATE KEYSPACE ${racked} WITH replication = {'class': 'NetworkTopologyStrategy', 'dc1': 2}`,
  );
  const [one, two, alone] = (await db.ring(racked.toUpperCase())).nodes;
  expect(alone.rack).toBe('r2');
  expect(alone.share).toBe(1);
  expect(one.share + two.share).toBeCloseTo(1, 9);
});

it('claims no share that it cannot work out, and names a keyspace that is missing', async () => {
  expect((await db.ring('system')).nodes.map((node) => node.share)).toEqual([
    undefined,
    undefined,
    undefined,
  ]);
  expect(await errorOf(db.ring(`${keyspace}x`))).toMatchObject({ code: 'NO_SUCH_KEYSPACE' });
});

it('draws a node that refuses as down, and one that is silent as unknown', async () => {
  const { proxy } = await space.proxied();
  const [up, refusing, silent] = db.nodes.map((node) => node.address);
  const [closed, stalled] = [`127.0.0.1:${await freePort()}`, proxy.connectOptions.translateAddress(silent)];
  proxy.stall(silent);
  const routes = [`${refusing}=${closed}`, `${silent}=${stalled}`].flatMap((pair) => [
    '--translate-address',
    pair,
  ]);
  const { code, stdout, stderr } = await ringwire([
    'ring',
    '--url',
    `cassandra://${up}`,
    '--connect-timeout-ms',
    '3000',
    ...routes,
  ]);
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  expect(stdout).toMatch(/^Data centre dc1: 1 of 3 nodes up\n +Address +State +Rack +Tokens +Share\n/);
  for (const [address, state] of [
    [up, 'up'],
    [closed, 'down'],
    [stalled, 'unknown'],
  ]) {
    expect(stdout).toMatch(new RegExp(`^  ${address} +${state} +r[12] +16 +\\d+\\.\\d% +█+░*$`, 'm'));
  }
});
