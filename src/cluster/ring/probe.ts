import { asError } from '../../errors.js';
import type { Connection } from '../network/connection.js';
import type { Node } from '../network/node.js';
import { readHostId } from './discovery.js';

export interface Liveness {
  /** `down` if it refuses connections, or the cluster has reported it down. Silence may be a firewall's, and is `unknown`. */
  readonly state: 'up' | 'down' | 'unknown';
  /** Why it is not known to be up. */
  readonly reason?: string;
}

/** Asks the node itself, as no table says which nodes are alive, and we keep no pools to other data centres. */
export async function probe(node: Node, open: () => Promise<Connection>): Promise<Liveness> {
  let connection: Connection | undefined;
  try {
    connection = await open();
    const isSame = (await readHostId(connection)) === node.identity.hostId;
    return isSame ? { state: 'up' } : { state: 'unknown', reason: 'another node answers at its address' };
  } catch (thrown) {
    const error = asError(thrown);
    return { state: node.reportedDown || isRefusal(error) ? 'down' : 'unknown', reason: error.message };
  } finally {
    connection?.closeWhenIdle();
  }
}

function isRefusal(error: unknown): boolean {
  return (
    error instanceof Error &&
    ((error as NodeJS.ErrnoException).code === 'ECONNREFUSED' || isRefusal(error.cause))
  );
}
