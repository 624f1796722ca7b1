// Random tables and indexes, as plain data and as CQL.
import {
  COUNTER,
  drawCellType,
  drawComposite,
  drawKeyType,
  drawScalar,
  INT,
  TEXT,
  userType,
} from './types.js';

const FORMS = ['plain', 'compact', 'plain', 'counters', 'plain', 'compact', 'plain', 'compact counters'];

export const ofKind = ({ columns }, ...kinds) => columns.filter(({ kind }) => kinds.includes(kind));
export const names = (columns) => columns.map(({ name }) => name);

/** The forms take turns, so that any eight seeds in a row have them all. */
export function drawShape(roll, seed) {
  const form = FORMS[seed % FORMS.length];
  const [isCompact, hasCounters] = [form.includes('compact'), form.includes('counters')];
  const fields = ['a', 'b'].map((name) => ({ name, type: drawScalar(roll) }));
  const udt = hasCounters ? undefined : userType(`u${seed}`, fields);
  const cellType = () => (hasCounters ? COUNTER : drawCellType(roll, udt, { multiCell: !isCompact }));
  const some = (count, kind, draw) =>
    Array.from({ length: count }, (_, i) => ({ name: kind[0] + i, kind, type: draw(i) }));

  const partition = some(roll.pick(1, 1, 2, 3), 'partition', () => drawKeyType(roll, udt));
  const clustering = some(roll.pick(0, ...(isCompact ? [0, 1, 2, 3] : [1, 2, 2, 3])), 'clustering', () =>
    drawKeyType(roll, udt),
  ).map((column) => ({ ...column, isDescending: roll.chance(0.3) }));
  const statics = some(clustering.length > 0 && !isCompact ? roll.pick(0, 1, 2) : 0, 'static', cellType);
  const isDense = isCompact && clustering.length > 0;
  const regularCount = isDense || hasCounters ? roll.pick(1, 1, isDense ? 1 : 3) : roll.pick(3, 4, 5, 7);
  const isKeyOnly = !hasCounters && (isDense ? roll.chance(0.3) : !isCompact && roll.chance(0.05));
  const usual = [INT, TEXT, ...(form === 'plain' ? [drawComposite(roll, udt)] : [])];
  const regular = some(isKeyOnly ? 0 : regularCount, 'regular', (i) =>
    hasCounters || isDense ? cellType() : (usual[i] ?? cellType()),
  );
  return {
    name: `t${seed}`,
    columns: [...partition, ...clustering, ...statics, ...regular],
    isCompact,
    hasCounters,
    udt,
    // The server refuses a new field in a partition key, and its indexes fail on one in a clustering key.
    udtGrows:
      udt &&
      roll.chance(0.6) &&
      ![...partition, ...clustering].some(({ type }) => type.cql.includes(udt.cql)),
    defaultTtl: !hasCounters && roll.chance(0.4) ? 1_000_000 : 0,
  };
}

export const typeCql = ({ cql, fields }) =>
  `CREATE TYPE ${cql} (${fields.map(({ name, type }) => `${name} ${type.cql}`).join(', ')})`;

export const columnCql = ({ name, type, kind }) => `${name} ${type.cql}${kind === 'static' ? ' STATIC' : ''}`;

export function tableCql(shape) {
  const clustering = ofKind(shape, 'clustering');
  const key = [`(${names(ofKind(shape, 'partition'))})`, ...names(clustering)];
  const orders = clustering.map(({ name, isDescending }) => `${name} ${isDescending ? 'DESC' : 'ASC'}`);
  const options = [
    ...(shape.isCompact ? ['COMPACT STORAGE'] : []),
    ...(orders.length > 0 ? [`CLUSTERING ORDER BY (${orders})`] : []),
    `default_time_to_live = ${shape.defaultTtl}`,
  ];
  const columns = shape.columns.map(columnCql).join(', ');
  return `CREATE TABLE ${shape.name} (${columns}, PRIMARY KEY (${key})) WITH ${options.join(' AND ')}`;
}

const SASI = 'org.apache.cassandra.index.sasi';
const SAI_FOLDS = ["'case_sensitive': 'false'", "'normalize': 'true'", "'ascii': 'true'"];
const SASI_FOLDS = [
  `'analyzer_class': '${SASI}.analyzer.NonTokenizingAnalyzer', 'case_sensitive': 'false'`,
  `'analyzer_class': '${SASI}.analyzer.StandardAnalyzer'`,
];

/** The server may refuse it: the rules for what can be indexed are its own. */
export function drawIndex(roll, shape, column, { hasSasi }) {
  const { name, type } = column;
  const parts = type.key ? ['KEYS', 'VALUES', 'ENTRIES'] : ['VALUES'];
  const target = type.element ? `${type.isMultiCell ? roll.pick(...parts) : 'FULL'}(${name})` : name;
  const takesSasi = hasSasi && (type === TEXT || type === INT);
  // Cassandra 5.0.9 fails to flush a secondary index that holds both 1.0 and 1.00, or a user type that has grown.
  const grows = shape.udtGrows && type.cql.includes(shape.udt.cql);
  const secondary = type.cql === 'decimal' || grows ? 'sai' : 'secondary';
  const kind = roll.pick('sai', 'sai', 'sai', secondary, takesSasi ? 'sasi' : secondary);
  const folds = type === TEXT && kind !== 'secondary' && roll.chance(0.8);
  const using = { sai: 'sai', secondary: 'legacy_local_table', sasi: `${SASI}.SASIIndex` }[kind];
  const options = folds ? ` WITH OPTIONS = {${roll.pick(...(kind === 'sai' ? SAI_FOLDS : SASI_FOLDS))}}` : '';
  return {
    label: folds ? `folding ${kind}` : kind,
    cql: `CREATE ${kind === 'sasi' ? 'CUSTOM ' : ''}INDEX ON ${shape.name} (${target}) USING '${using}'${options}`,
  };
}
