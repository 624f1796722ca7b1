import type { NodeInfo, Traffic } from '../cluster/index.js';
import type { Session } from './session.js';

export interface NodeMetrics extends NodeInfo, Traffic {
  readonly connections: number;
  /** Requests that await their reply, or their turn on a connection. */
  readonly inFlight: number;
  /** How many requests the running saves and writers allow themselves on this node. 0 if there are none. */
  readonly writeLimit: number;
}

export interface Metrics {
  /** The nodes of the local data centre. */
  readonly nodes: readonly NodeMetrics[];
}

export function readMetrics(session: Session): Metrics {
  const nodes = session.cluster.balancer.localNodes.map((node) => ({
    ...node.info,
    ...node.meter.read(),
    connections: node.connections.length,
    inFlight: node.connections.reduce((sum, { load }) => sum + load, 0),
    writeLimit: session.pipelines.reduce((sum, pipeline) => sum + pipeline.limitOn(node), 0),
  }));
  return { nodes };
}
