// A keyspace's settings as Spark has them: one flat list of properties.
import { hint } from '../../near-match.js';
import { quoteText } from '../../protocol/index.js';
import { invalid } from '../sql-error.js';

export interface KeyspaceRow {
  readonly keyspace_name: string;
  readonly durable_writes: boolean;
  readonly replication: ReadonlyMap<string, string>;
}

const SIMPLE = 'SimpleStrategy';
const BY_DATA_CENTER = 'NetworkTopologyStrategy';
const FACTOR = 'replication_factor';

/** Spark's own properties, for which Cassandra has no place. */
export const UNSTORED = ['comment', 'owner', 'location'];

const shortClass = (name: string): string => name.replace(/^org\.apache\.cassandra\.locator\./i, '');

export function showKeyspace({ replication, durable_writes }: KeyspaceRow): Record<string, string> {
  return {
    ...Object.fromEntries(replication),
    class: shortClass(replication.get('class') ?? ''),
    durable_writes: String(durable_writes),
  };
}

/**
 * The terms after WITH that give a keyspace these properties. For an existing keyspace, they are merged into
 * `current`.
 */
export function keyspaceTerms(
  properties: Readonly<Record<string, string | number | boolean>>,
  dataCenters: readonly string[],
  current?: KeyspaceRow,
): string[] {
  const given = new Map<string, string>();
  for (const [key, value] of Object.entries(properties)) {
    const lower = key.toLowerCase();
    if (UNSTORED.includes(lower)) continue;
    given.set(['class', FACTOR, 'durable_writes'].includes(lower) ? lower : key, String(value).trim());
  }
  const durable = given.get('durable_writes')?.toLowerCase();
  given.delete('durable_writes');
  if (durable !== undefined && durable !== 'true' && durable !== 'false') {
    invalid(`durable_writes must be true or false, not "${durable}".`);
  }
  const terms = durable === undefined ? [] : [`durable_writes = ${durable}`];
  if (current && given.size === 0) return terms;
  const entries = [...replicationOf(given, dataCenters, current?.replication)].map((entry) =>
    entry.map(quoteText).join(': '),
  );
  return [`replication = {${entries.join(', ')}}`, ...terms];
}

function replicationOf(
  given: ReadonlyMap<string, string>,
  dataCenters: readonly string[],
  current: ReadonlyMap<string, string> = new Map(),
): Map<string, string> {
  const choice = `${SIMPLE} or ${BY_DATA_CENTER}`;
  const named =
    given.get('class') ??
    current.get('class') ??
    invalid(`A keyspace needs the property "class": ${choice}.`);
  const strategy =
    [SIMPLE, BY_DATA_CENTER].find((each) => each.toLowerCase() === shortClass(named).toLowerCase()) ??
    invalid(`The class of a keyspace must be ${choice}, not "${named}".`);
  const replication = new Map(shortClass(current.get('class') ?? '') === strategy ? current : []);
  replication.delete('class');

  // The factor is applied to every data centre here, because Cassandra would not change those that already have one.
  const factor = given.get(FACTOR);
  if (factor !== undefined) for (const key of replication.keys()) replication.set(key, factor);

  const known = ['class', FACTOR, 'durable_writes', ...(strategy === SIMPLE ? [] : dataCenters)];
  for (const [key, value] of given) {
    if (key === 'class') continue;
    if (!known.includes(key) && !replication.has(key)) {
      invalid(
        `${strategy} has no property "${key}".${hint(key, known) || ` Here it has ${known.join(', ')}.`}`,
      );
    }
    if (!/^\d+(\/\d+)?$/.test(value)) invalid(`"${key}" must be a number of replicas, not "${value}".`);
    if (key !== FACTOR || !current.has('class') || replication.size === 0) replication.set(key, value);
  }
  if (replication.size === 0) {
    invalid(
      `${strategy} needs ${strategy === SIMPLE ? FACTOR : `a number of replicas for ${dataCenters.join(' or ')}`}.`,
    );
  }
  return replication.set('class', strategy);
}
