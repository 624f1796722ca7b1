export function median(numbers) {
  const sorted = numbers.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export function printTable(header, rows) {
  const all = [header, ...rows];
  const widths = header.map((_, i) => Math.max(...all.map((row) => row[i].length)));
  const line = (cells) => `| ${cells.map((cell, i) => cell.padEnd(widths[i])).join(' | ')} |`;
  console.log(
    ['', line(header), line(widths.map((width) => '-'.repeat(width))), ...rows.map(line)].join('\n'),
  );
}

const thousands = (rate) => (rate / 1000).toFixed(rate < 20_000 ? 1 : 0);
export const percent = (share) => `${Math.round(share * 100)}%`;
const fixed = (digits) => (value) => value.toFixed(digits);

const RESULT_COLUMNS = [
  ['table', 'Table', String],
  ['label', 'Contestant', String],
  ['rows', 'Rows', String],
  ['rate', '1000 rows/s', thousands],
  ['rates', 'Range', (rates) => `${thousands(Math.min(...rates))}-${thousands(Math.max(...rates))}`],
  ['p50', 'p50 ms', fixed(3)],
  ['p99', 'p99 ms', fixed(3)],
  ['stallMs', 'Longest stall, ms', fixed(0)],
  ['cpu', 'CPU µs/row', fixed(2)],
  ['serverCpu', 'Server µs/row', fixed(2)],
  ['megabytes', 'Peak MB', fixed(0)],
  ['warnings', 'Warnings', String],
  ['stolen', 'Stolen', percent],
];

/** Columns that no result has are left out. */
export function printResults(results) {
  const columns = RESULT_COLUMNS.filter(([key]) => results.some((result) => key in result));
  printTable(
    columns.map(([, title]) => title),
    results.map((result) => columns.map(([key, , show]) => (key in result ? show(result[key]) : ''))),
  );
}

export function printTargets(targets) {
  const rows = targets.map(({ name, value, relation, bound, met }) => [
    name,
    value.toFixed(2),
    ...(relation ? [`${relation} ${bound}`, met ? 'met' : 'MISSED'] : ['', '']),
  ]);
  printTable(['Figure', 'Measured', 'Target', ''], rows);
}
