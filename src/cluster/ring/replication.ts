/** A keyspace's replication options, as system_schema has them. */
export type Replication = ReadonlyMap<string, string>;

interface Located {
  readonly dataCenter: string;
  readonly rack: string;
}

/** Finds the replicas of a ring position. `owners` has one entry for each position. */
type Placer<N> = (position: number) => N[];

/** With an unknown replication strategy no replicas are known, and any node coordinates. */
export function placerFor<N extends Located>(owners: readonly N[], replication: Replication): Placer<N> {
  const nodes = [...new Set(owners)];
  // "3/1" means three replicas, of which one is transient.
  const factor = (key: string): number => parseInt(replication.get(key) ?? '0', 10);

  switch (replication.get('class')?.split('.').pop()) {
    case 'SimpleStrategy': {
      const wanted = Math.min(factor('replication_factor'), nodes.length);
      return (position) => {
        const chosen: N[] = [];
        for (let at = position; chosen.length < wanted; at++) {
          const node = owners[at % owners.length]!;
          if (!chosen.includes(node)) chosen.push(node);
        }
        return chosen;
      };
    }
    case 'NetworkTopologyStrategy': {
      const dataCenters = [...new Set(nodes.map((node) => node.dataCenter))];
      const placers = dataCenters.map((name) => dataCenterPlacer(owners, nodes, name, factor(name)));
      return (position) => ([] as N[]).concat(...placers.map((place) => place(position)));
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
  const wanted = Math.min(factor, nodes.filter((node) => node.dataCenter === name).length);
  if (!(wanted > 0)) return () => [];
  const positions: number[] = [];
  const racks = new Map<string, number[]>();
  owners.forEach(({ dataCenter, rack }, position) => {
    if (dataCenter !== name) return;
    positions.push(position);
    if (!racks.get(rack)?.push(position)) racks.set(rack, [position]);
  });

  return (start) => {
    const chosen: N[] = [];
    const isNew = (rack: string): boolean => !chosen.some((node) => node.rack === rack);
    let repeats = factor - racks.size;
    const first = firstFrom(positions, start);
    for (let step = 0; chosen.length < wanted && (repeats > 0 || step < racks.size); step++) {
      const node = owners[positions[(first + step) % positions.length]!]!;
      if (!chosen.includes(node) && (isNew(node.rack) || repeats-- > 0)) chosen.push(node);
    }
    if (chosen.length === wanted) return chosen;

    // Only new racks can follow. A small one may be thousands of steps away, so each is looked up instead.
    const nearest = [...racks]
      .filter(([rack]) => isNew(rack))
      .map(([, own]) => own[firstFrom(own, start)] ?? own[0]! + owners.length)
      .sort((a, b) => a - b);
    return chosen.concat(nearest.slice(0, wanted - chosen.length).map((at) => owners[at % owners.length]!));
  };
}

/** The index of the first position that is not below `start`, or the number of positions if there is none. */
function firstFrom(sorted: readonly number[], start: number): number {
  let [from, to] = [0, sorted.length];
  while (from < to) {
    const middle = (from + to) >>> 1;
    if (sorted[middle]! < start) from = middle + 1;
    else to = middle;
  }
  return from;
}
