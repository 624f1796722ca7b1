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

export function printResults(runs) {
  const groups = new Map();
  for (const run of runs) {
    const key = `${run.table}/${run.label}`;
    groups.set(key, [...(groups.get(key) ?? []), run]);
  }
  const thousands = (rate) => (rate / 1000).toFixed(0);
  const rows = [...groups.values()].map((group) => {
    const rates = group.map((run) => run.rate);
    return [
      group[0].table,
      group[0].label,
      thousands(median(rates)),
      `${thousands(Math.min(...rates))}-${thousands(Math.max(...rates))}`,
      median(group.map((run) => run.cpu)).toFixed(2),
      Math.max(...group.map((run) => run.megabytes)).toFixed(0),
    ];
  });
  printTable(['Table', 'Contestant', '1000 rows/s', 'Range', 'CPU µs/row', 'Peak MB'], rows);
}

export function printTargets(targets) {
  const rows = targets.map(([name, value, relation, bound]) => {
    const met = relation === '>=' ? value >= bound : value <= bound;
    return [name, value.toFixed(2), `${relation} ${bound}`, met ? 'met' : 'MISSED'];
  });
  printTable(['Figure', 'Measured', 'Target', ''], rows);
}
