// Where a join binds a table's whole partition key, looks up the other tables' keys instead of scanning it.
// The keys come from single relations, narrowed by semi joins, so that no inner join is computed just to get them.
import { displayTable } from '../../cluster/index.js';
import { freshName } from '../typing/expr.js';
import { BOOLEAN } from '../typing/sql-type.js';
import { type Candidate, candidateIn, type Link, linksOf } from './join-keys.js';
import { groupOf, joined, type JoinGroup } from './join-order.js';
import {
  inputsOf,
  isCorrelated,
  isInnerJoin,
  isPreserved,
  type KeyPart,
  type Plan,
  type Scan,
  walkPlan,
  withInputs,
} from './plan.js';

export interface Statistics {
  /** Cassandra's estimate of a table's size, or 0 if it has none, as for a new table. */
  bytes(scan: Scan): Promise<number>;
  /** An estimate that costs a small read. */
  sample(scan: Scan): Promise<{ readonly rows: number } | undefined>;
}

// Guesses at the size of a row, and at the share of rows that pass a filter.
const ROW_BYTES = 100;
const SELECTIVITY = 0.3;

export async function planDirectJoins(plan: Plan, statistics: Statistics): Promise<Plan> {
  const isGroup = isInnerJoin(plan);
  const group = isGroup ? groupOf(plan) : undefined;
  const relations: Plan[] = [];
  for (const input of group?.relations ?? inputsOf(plan)) {
    relations.push(await planDirectJoins(input, statistics));
  }
  if (plan.kind !== 'join' || plan.lateral || relations.some(isCorrelated)) {
    return group ? joined({ ...group, relations }) : withInputs(plan, relations);
  }

  const { conditions } = group ?? plan;
  const targets = relations.filter((_, i) => isGroup || !isPreserved(plan, i === 0 ? 'left' : 'right'));
  const reading = new ReadingOrder({ relations, conditions }, statistics);
  const order = await reading.plan(targets);
  return isGroup
    ? joined({ relations: order.map(reading.stepFor), conditions })
    : withInputs(plan, relations.map(reading.stepFor));
}

/** Decides in which order the relations of one join are read, whatever order the query lists them in. */
class ReadingOrder {
  private readonly links: readonly Link[];
  private readonly bytes = new Map<Scan, number>();
  private readonly read = new Set<Plan>();
  /** The relations whose rows give keys. They are computed once, so that the join meets the same rows. */
  private readonly staged = new Map<Plan, Plan>();

  constructor(
    private readonly group: JoinGroup,
    private readonly statistics: Statistics,
  ) {
    this.links = linksOf(group);
  }

  readonly stepFor = (relation: Plan): Plan => this.staged.get(relation) ?? relation;

  /** Sets the look-ups of those `targets` that can have one. */
  async plan(targets: readonly Plan[]): Promise<Plan[]> {
    for (const step of this.group.relations.flatMap((relation) => [...walkPlan(relation)])) {
      if (step.kind === 'scan') this.bytes.set(step, await this.statistics.bytes(step));
    }
    let waiting = targets
      .flatMap((relation) => candidateIn(relation, this.links, this.mayPay) ?? [])
      .sort(byUrgency);
    for (const relation of this.group.relations) {
      if (!waiting.some((each) => each.relation === relation)) this.read.add(relation);
    }
    while (waiting.length > 0) {
      const ready = waiting.find((each) => hasKeys(each, this.read));
      if (ready) this.lookUp(ready);
      const next = ready ?? (await this.bestToScan(waiting));
      this.read.add(next.relation);
      waiting = waiting.filter((each) => each !== next);
    }
    return [...this.read];
  }

  /** As in Spark, a table of unknown size counts as large. */
  private readonly mayPay = (scan: Scan, source: Plan): boolean => {
    const { directJoinSetting, directJoinSizeRatio } = scan.source;
    if (directJoinSetting !== 'auto') return directJoinSetting === 'on';
    return (this.bytes.get(scan)! || Infinity) * directJoinSizeRatio > this.leastBytes(source);
  };

  /** What a filter leaves is not known until the keys are counted, and so it counts as nothing. */
  private leastBytes(plan: Plan): number {
    if (plan.kind === 'read') return plan.bytes;
    if (narrows(plan)) return 0;
    if (plan.kind === 'scan') return this.bytes.get(plan)!;
    const total = inputsOf(plan).reduce((sum, input) => sum + this.leastBytes(input), 0);
    return plan.kind === 'limit' ? Math.min(total, (plan.limit ?? Infinity) * ROW_BYTES) : total;
  }

  /** Of tables that wait for each other's keys, the smallest among those that lead to the most others. */
  private async bestToScan(waiting: readonly Candidate[]): Promise<Candidate> {
    const reaches = waiting.map(({ relation }) => {
      const known = new Set([...this.read, relation]);
      for (let before = 0; before < known.size;) {
        before = known.size;
        for (const each of waiting) if (hasKeys(each, known)) known.add(each.relation);
      }
      return known.size;
    });
    const most = Math.max(...reaches);
    const best = waiting.filter((_, i) => reaches[i] === most);
    if (best.length === 1) return best[0]!;
    const sizes = await Promise.all(
      best.map(async (each) => {
        const { rows = Infinity } = (await this.statistics.sample(each.scan)) ?? {};
        return rows * (isNarrowed(each) ? SELECTIVITY : 1);
      }),
    );
    return best[sizes.indexOf(Math.min(...sizes))]!;
  }

  private lookUp({ scan, keys }: Candidate): void {
    const choices = [...keys].map(([column, values]) => {
      const [chosen, ...others] = values.filter(({ source }) => this.read.has(source));
      return { column, ...chosen!, others: others.filter(({ source }) => source !== chosen!.source) };
    });
    const visited = new Set(choices.map(({ source }) => source));
    const parts = this.connectedSets([...visited]).map((sources): KeyPart => {
      const own = choices.filter(({ source }) => sources.includes(source));
      const conditions = this.links.flatMap(({ relation, other, condition }) =>
        sources.includes(relation) && sources.includes(other) ? condition : [],
      );
      let plan = joined({
        relations: sources.map((source) => this.narrowed(source, visited)),
        conditions: [...new Set(conditions)],
      });
      // A key that several relations bind must be in them all.
      for (const { sql, others } of own) {
        for (const other of others.filter(({ source }) => !visited.has(source))) {
          const isEqual = { type: BOOLEAN, sql: `(${sql} = ${other.sql})` };
          const right = this.narrowed(other.source, visited);
          plan = { kind: 'join', type: 'semi', left: plan, right, conditions: [isEqual] };
        }
      }
      return { plan, values: new Map(own.map(({ column, sql }) => [column, sql])) };
    });
    scan.lookup = { parts, isOptional: scan.source.directJoinSetting === 'auto' };
  }

  private connectedSets(relations: readonly Plan[]): Plan[][] {
    return relations.reduce<Plan[][]>((sets, relation) => {
      const linked = sets.filter((set) =>
        this.links.some((link) => link.relation === relation && set.includes(link.other)),
      );
      return [...sets.filter((set) => !linked.includes(set)), [...linked.flat(), relation]];
    }, []);
  }

  /** The rows of a relation that have a match in each of those already read that it leads to. */
  private narrowed(relation: Plan, visited: Set<Plan>): Plan {
    visited.add(relation);
    if (relation.kind !== 'scan' && !this.staged.has(relation)) {
      this.staged.set(relation, { kind: 'materialize', table: freshName('t'), input: relation });
    }
    let plan = this.stepFor(relation);
    const links = this.links.filter((link) => link.relation === relation && this.read.has(link.other));
    for (const { other } of links) {
      if (visited.has(other)) continue;
      const conditions = links.flatMap((link) => (link.other === other ? link.condition : []));
      plan = { kind: 'join', type: 'semi', left: plan, right: this.narrowed(other, visited), conditions };
    }
    return plan;
  }
}

function hasKeys({ keys }: Candidate, read: ReadonlySet<Plan>): boolean {
  return [...keys.values()].every((values) => values.some(({ source }) => read.has(source)));
}

function narrows(step: Plan): boolean {
  if (step.kind === 'scan') return step.where.size > 0 || step.lookup !== undefined;
  return step.kind === 'filter' || (step.kind === 'join' && step.type === 'semi');
}

const isNarrowed = ({ relation }: Candidate): boolean => [...walkPlan(relation)].some(narrows);

/** Tables with one row for a key go first, and of those the filtered ones, as they leave fewer keys for the rest. */
function byUrgency(a: Candidate, b: Candidate): number {
  const isWide = ({ scan }: Candidate): boolean => scan.source.schema.clusteringKey.length > 0;
  const name = ({ scan }: Candidate): string => displayTable(scan.source.schema);
  return (
    Number(isWide(a)) - Number(isWide(b)) ||
    Number(isNarrowed(b)) - Number(isNarrowed(a)) ||
    name(a).localeCompare(name(b), 'en')
  );
}
