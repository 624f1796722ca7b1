import type { Membership, MembershipSettings } from './membership.js';

/** Warnings for a user who has just connected, if requests will not be routed as one would expect. */
export function* routingWarnings(
  { local, topology, partitioner }: Membership,
  settings: MembershipSettings,
): Generator<string, void> {
  if (local.length < topology.nodes.length && settings.localDataCenter === undefined) {
    yield (
      `The cluster has several data centres. Requests go to "${local[0]!.dataCenter}", as a node there ` +
      'answered first. Set localDataCenter, so that this does not depend on which nodes are up.'
    );
  }
  const absent = local.filter((node) => !node.isUp);
  if (absent[0]) {
    yield (
      `${absent.length} of ${local.length} nodes cannot be reached, such as ${absent[0].address} ` +
      `(${absent[0].lastError.message}). Requests go through the others, which is slower. ` +
      'If the nodes have other addresses from here, as behind a tunnel or Docker, use translateAddress.'
    );
  }
  if (topology.ring.tokens.length === 0) {
    yield `The cluster uses ${partitioner}, so requests are not routed by token, and tables cannot be scanned.`;
  }
}
