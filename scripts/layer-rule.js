import path from 'node:path';
import { importRule } from './import-rule.js';

const SOURCE = path.resolve(import.meta.dirname, '../src');

/** Lowest first. A layer imports only from those before it. */
const ORDER = [
  'errors',
  'near-match',
  'paths',
  'protocol',
  'disk',
  'cluster',
  'threads',
  'mapping',
  'writer',
  'reader',
  'copy',
  'compare',
  'client',
  'duckdb',
  'sql',
  'files',
  'cli',
  'index',
];

const FORBIDDEN = { reader: ['writer'] };

/** The folders of src/cluster, lowest first. Its loose files are below them all, except for those that join them. */
const CLUSTER_FLOORS = ['telemetry', 'network', 'ring', 'schema', 'statements'];
const CLUSTER_TOP = ['settings', 'cluster', 'index'];

function floorOf(inside) {
  return CLUSTER_TOP.includes(inside) ? Infinity : CLUSTER_FLOORS.indexOf(inside.split('/')[0]);
}

function locate(file) {
  const [first, ...inside] = path
    .relative(SOURCE, file)
    .replace(/(\.d)?\.[jt]s$/, '')
    .split(path.sep);
  return { layer: first, inside: inside.join('/') };
}

function objection(file, specifier) {
  if (/^cassandra-driver(\/|$)/.test(specifier)) return 'The source uses no Cassandra driver.';
  if (!specifier.startsWith('.')) return undefined;
  const { layer: from, inside: fromInside } = locate(file);
  const { layer, inside } = locate(path.resolve(path.dirname(file), specifier));
  if (layer === from) {
    const isUpward = layer === 'cluster' && floorOf(inside) > floorOf(fromInside);
    return isUpward
      ? `"cluster/${fromInside}" may not import from "cluster/${inside}", which is above it.`
      : undefined;
  }
  const rank = ORDER.indexOf(layer);
  if (rank < 0 || rank > ORDER.indexOf(from) || FORBIDDEN[from]?.includes(layer)) {
    return `"${from}" may not import from "${layer}".`;
  }
  return inside === '' || inside === 'index' ? undefined : `Import "${layer}" through its index.`;
}

/** The ESLint rule that keeps the layers of docs/architecture.md. */
export const layers = importRule(objection);
