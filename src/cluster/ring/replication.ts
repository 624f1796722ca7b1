/** A keyspace's replication options, as system_schema has them. */
export type Replication = ReadonlyMap<string, string>;

interface Located {
  readonly dataCenter: string;
  readonly rack: string;
}

/** Finds the replicas of a ring position. `owners` has one entry for each position. */
type Placer<N> = (position: number) => N[];

/** A strategy that we do not know places nothing, and any node then coordinates. */
export function placerFor<N extends Located>(owners: readonly N[], replication: Replication): Placer<N> {
  const nodes = [...new Set(owners)];
  // "3/1" means three replicas, of which one is transient.
  const factor = (key: string): number => parseInt(replication.get(key) ?? '0', 10);

  switch (replication.get('class')?.split('.').pop()) {
    case 'SimpleStrategy': {
      const wanted = Math.min(factor('replication_factor'), nodes.length);
      return (position) => walk(owners, position, wanted, () => true);
    }
    case 'NetworkTopologyStrategy': {
      const dataCenters = [...new Set(nodes.map((node) => node.dataCenter))];
      const placers = dataCenters.map((name) => dataCenterPlacer(owners, nodes, name, factor(name)));
      return (position) => placers.flatMap((place) => place(position));
    }
    default:
      return () => [];
  }
}

/** Every rack gets a replica before any gets a second, so a rack repeats only `factor - racks` times. */
function dataCenterPlacer<N extends Located>(
  owners: readonly N[],
  nodes: N[],
  name: string,
  factor: number,
): Placer<N> {
  const members = nodes.filter((node) => node.dataCenter === name);
  const rackCount = new Set(members.map((node) => node.rack)).size;
  return (position) => {
    let repeats = factor - rackCount;
    return walk(owners, position, Math.min(factor, members.length), (node, chosen) => {
      if (node.dataCenter !== name) return false;
      return !chosen.some(({ rack }) => rack === node.rack) || repeats-- > 0;
    });
  };
}

function walk<N>(
  owners: readonly N[],
  start: number,
  wanted: number,
  accept: (node: N, chosen: N[]) => boolean,
): N[] {
  const chosen: N[] = [];
  for (let step = 0; step < owners.length && chosen.length < wanted; step++) {
    const node = owners[(start + step) % owners.length]!;
    if (!chosen.includes(node) && accept(node, chosen)) chosen.push(node);
  }
  return chosen;
}
