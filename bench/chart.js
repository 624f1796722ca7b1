// The recorded results as bars. It has no background, and its colours read on white and on black alike.

const [INK, OURS, PEER] = ['#747d88', '#2f81f7', '#8b949e'];
const [WIDTH, LABELS, GUTTER, VALUE, LINE, BAR] = [880, 246, 16, 40, 22, 14];
const KEYS = {
  unique: 'A partition a row',
  number: 'Thousands of partitions',
  route: 'Hundreds of partitions',
};

/** A panel is one part, as only the figures of one run compare. The first of its bars is ringwire's. */
const PANELS = [
  {
    part: 'write',
    title: 'Saving',
    bars: {
      save: 'ringwire save',
      'batched by hand': 'cassandra-driver, batched by hand',
      executeConcurrent: 'cassandra-driver, concurrent',
      ceiling: 'The server’s ceiling',
    },
  },
  {
    part: 'sink',
    title: 'Saving to a sink',
    columns: { unique: KEYS.unique, orders: 'A second table', route: KEYS.route },
    bars: { save: 'ringwire save', 'Rust, batched by hand': 'Rust driver, batched by hand' },
  },
  {
    part: 'spark-write',
    title: 'Saving, beside Spark',
    bars: { save: 'ringwire save', tuned: 'Spark connector, tuned', defaults: 'Spark connector, defaults' },
  },
  {
    part: 'read',
    title: 'Scanning',
    bars: {
      scan: 'ringwire scan',
      'driver, paging': 'cassandra-driver, paging',
      'read ceiling': 'The server’s ceiling',
    },
  },
  {
    part: 'files',
    title: 'Loading a CSV file',
    bars: { load: 'ringwire load', 'cqlsh COPY FROM': 'cqlsh COPY' },
  },
  {
    part: 'execute',
    title: 'Single statements',
    columns: { 'writes, 256 at once': 'Writes, 256 at once', 'reads, 256 at once': 'Reads, 256 at once' },
    bars: { execute: 'ringwire execute', driver: 'cassandra-driver' },
  },
];

const escaped = (words) => words.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
const text = (x, y, words, attributes = '') =>
  `<text x="${x.toFixed(0)}" y="${y}"${attributes}>${escaped(words)}</text>`;
const BOLD = ' font-weight="600"';
const EMPHASIS = `${BOLD} fill="${OURS}"`;

function bar(x, y, width, { label, rate }, isOurs) {
  const paint = label.endsWith('ceiling')
    ? `fill="none" stroke="${PEER}" stroke-dasharray="3 2"`
    : `fill="${isOurs ? OURS : PEER}"`;
  return [
    `<rect x="${x.toFixed(0)}" y="${y - BAR + 2.5}" width="${width.toFixed(1)}" height="${BAR}" rx="2" ${paint}/>`,
    text(x + width + 6, y, (rate / 1000).toFixed(rate < 10_000 ? 1 : 0), isOurs ? EMPHASIS : ''),
  ];
}

function panel({ title, columns = KEYS, bars }, results, top) {
  const shown = results.filter(({ table, label }) => table in columns && label in bars);
  const tables = Object.keys(columns).filter((table) => shown.some((result) => result.table === table));
  const span = (WIDTH - LABELS) / Object.keys(KEYS).length;
  const scale = (span - GUTTER - VALUE) / Math.max(...shown.map((result) => result.rate));
  const xOf = (table) => LABELS + Object.keys(columns).indexOf(table) * span;
  const labels = Object.keys(bars);
  const yOf = (label) => top + 30 + labels.indexOf(label) * LINE;
  return [
    text(0, top, title, `${BOLD} font-size="15"`),
    `<path d="M0 ${top + 8.5}H${WIDTH}" stroke="${INK}" stroke-opacity=".35"/>`,
    ...tables.map((table) => text(xOf(table), top, columns[table])),
    ...labels.map((label, i) => text(0, yOf(label), bars[label], i === 0 ? EMPHASIS : '')),
    ...shown.flatMap((result) =>
      bar(xOf(result.table), yOf(result.label), result.rate * scale, result, result.label === labels[0]),
    ),
  ];
}

export function drawChart(record) {
  const panels = PANELS.filter(({ part }) => record[part]);
  if (panels.length === 0) {
    throw new Error(`A chart needs results of ${PANELS.map(({ part }) => part).join(' or ')}.`);
  }
  const parts = panels.map(({ part }) => record[part]);
  const distinct = (key) => [...new Set(parts.map((part) => part[key]))];
  const notes = [
    ...(parts.some((part) => part.trial) ? ['A trial with few rows: these figures mean nothing.'] : []),
    `Medians of ${distinct('rounds').sort().join(' or ')} rounds. Each panel is one run, and has its own scale.`,
    ...distinct('machine'),
  ];

  const elements = [text(0, 14, 'Thousands of rows a second')];
  let y = 46;
  for (const each of panels) {
    elements.push(...panel(each, record[each.part].results, y));
    y += 52 + Object.keys(each.bars).length * LINE;
  }
  elements.push(...notes.map((note, i) => text(0, y - 6 + i * 17, note, ' font-size="12"')));
  const height = y + notes.length * 17 - 12;
  const font = 'font-family="system-ui, Segoe UI, Helvetica, Arial, sans-serif" font-size="13"';
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" role="img" ${font} fill="${INK}">
<title>Rows a second of ringwire and its peers</title>
${elements.join('\n')}
</svg>
`;
}
