import path from 'node:path';

const SOURCE = path.resolve(import.meta.dirname, '../src');

/** Lowest first. A layer imports only from those before it. */
const ORDER = [
  'errors',
  'near-match',
  'protocol',
  'cluster',
  'mapping',
  'writer',
  'reader',
  'copy',
  'client',
  'duckdb',
  'sql',
  'files',
  'cli',
  'index',
];

const STRANGERS = { reader: ['writer'] };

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
  const from = locate(file).layer;
  const { layer, inside } = locate(path.resolve(path.dirname(file), specifier));
  if (layer === from) return undefined;
  const rank = ORDER.indexOf(layer);
  if (rank < 0 || rank > ORDER.indexOf(from) || STRANGERS[from]?.includes(layer)) {
    return `"${from}" may not import from "${layer}".`;
  }
  return inside === '' || inside === 'index' ? undefined : `Import "${layer}" through its index.`;
}

/** The ESLint rule that keeps the layers of docs/architecture.md. */
export const layers = {
  meta: { type: 'problem', schema: [] },
  create(context) {
    const check = ({ source }) => {
      const message = typeof source?.value === 'string' && objection(context.filename, source.value);
      if (message) context.report({ node: source, message });
    };
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportAllDeclaration: check,
      ExportNamedDeclaration: check,
    };
  },
};
