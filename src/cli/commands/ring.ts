import { CONNECTION, JSON_RESULT } from '../flags/shared.js';
import type { CommandSpec } from '../running/command.js';
import type { Job } from '../running/job.js';

export const ring: CommandSpec = {
  name: 'ring',
  summary: 'Draw the nodes, and their shares of the data',
  description:
    "Draws the nodes by data centre. Each is asked whether it is up. With a keyspace, a node's share is the part of that keyspace's data of which it has a replica.",
  operands: { '[keyspace]': 'Without one, the shares are of the tokens.' },
  flags: { Connection: CONNECTION, Reporting: [JSON_RESULT] },
  examples: [
    ['See how the data of a keyspace is spread', 'ringwire ring shop'],
    [
      'List the nodes that are not up',
      `ringwire ring --url cassandra://127.0.0.1:9042 --json | jq '.nodes[] | select(.state != "up")'`,
    ],
  ],
  run,
};

async function run(job: Job): Promise<void> {
  const { drawRing } = await import('../running/ring-drawing.js');
  // Warnings are dropped: the drawing shows which nodes are unreachable, and the local data centre does not matter.
  const db = await job.connect({ ...job.connection, onWarning: () => undefined });
  const report = await job.unlessInterrupted(db.ring(job.operands[0]));
  job.result = { report, answer: drawRing(report, process.stdout) };
}
