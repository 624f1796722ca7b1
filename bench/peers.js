// Who takes part wherever rows are saved or scanned, and what is asked of ringwire on any workload.

export const SAVE = { label: 'save', contestant: 'ringwire.save' };
export const SCAN = { label: 'scan', contestant: 'ringwire.scan' };

export const RUST = { label: 'Rust, batched by hand', contestant: 'rust.handBatched' };

/** The entrant, and the same from the checkout that --baseline names, in a process of its own. */
export function withBaseline({ baseline }, entrant) {
  const options = { ...entrant.options, build: baseline };
  return baseline ? [entrant, { ...entrant, label: `${entrant.label}, baseline`, options }] : [entrant];
}

export const SAVERS = [
  SAVE,
  { label: 'ceiling', contestant: 'ceiling.write' },
  { label: 'batched by hand', contestant: 'driver.handBatched' },
  // One row a request, so more rows would only make it take longer.
  { label: 'executeConcurrent', contestant: 'driver.concurrent', share: 1 / 4 },
];

export const SCANNERS = [
  SCAN,
  { label: 'read ceiling', contestant: 'ceiling.read' },
  { label: 'driver, paging', contestant: 'driver.paging' },
];

/** The first entrant loses to no peer, unless that draws warnings and it does not. A ceiling is no peer. */
export function unbeaten(results) {
  return results.tables.flatMap((table) => {
    const [ours, ...others] = results.on(table);
    return others.map(({ label, warnings }) => {
      const ratio = results.ratio(table, ours.label, label);
      if (label.endsWith('ceiling')) return ratio;
      return warnings > 0 && !ours.warnings
        ? [`${ratio[0]}, which drew warnings`, ratio[1]]
        : [...ratio, '>=', 1];
    });
  });
}

export const unwarned = (results) =>
  results.tables.map((table) => [
    `${table}: save, server warnings`,
    results.of(table, 'save').warnings,
    '<=',
    0,
  ]);

/** The saves and then the scans of workloads that have no targets of their own. */
export async function racePeers(arena, workloads, options) {
  const saves = await arena.raceSaves(workloads, SAVERS, options);
  const scans = await arena.raceReads(workloads, SCANNERS, options);
  return {
    results: [...saves.entries, ...scans.entries],
    targets: [...unbeaten(saves), ...unwarned(saves), ...unbeaten(scans)],
  };
}
