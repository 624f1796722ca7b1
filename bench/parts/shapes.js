// What a row costs the server in requests of several shapes, all encoded beforehand as the ceiling's are.
import { COLUMNS } from '../flights.js';

const SPARE = COLUMNS.filter((name) => /^(sched_|dep_|arr_|air_|tailnum|minute)/.test(name));
const BASE = 'ceiling';

const shape = (label, options, versus = BASE) => ({
  label,
  versus,
  contestant: 'ceiling.write',
  options,
  blank: options.unset ?? options.omitted,
});

const COMMON = [
  shape('v4', { version: 4 }),
  shape('v5, LZ4', { compression: 'lz4' }),
  shape('v4, LZ4', { version: 4, compression: 'lz4' }, 'v4'),
  shape(`${SPARE.length} columns unset`, { unset: SPARE }, null),
  shape(`${SPARE.length} columns left out`, { omitted: SPARE }, `${SPARE.length} columns unset`),
];

/** Whatever their size, batches keep about as many rows in flight as the ceiling's do. */
const sized = (sizes, unit, rowsInFlight) =>
  sizes.map((size) =>
    shape(`${unit} a batch: ${size}`, { size, atOnce: Math.min(1024, rowsInFlight / size) }),
  );

const FIELDS = {
  unique: [shape(BASE, {}, null), ...sized([1, 5, 20], 'partitions', 2560), ...COMMON],
  route: [shape(BASE, {}, null), ...sized([16, 64, 1024], 'rows', 8192), ...COMMON],
  // The file is nearly in the order of time already.
  route_shuffled: [
    shape('input order', {}, null),
    shape('clustering order', { sorted: true }, 'input order'),
  ],
};

export async function run(arena) {
  const workloads = [
    ...(await arena.workloads(['unique'], { rows: 100_000 })),
    ...(await arena.workloads(['route'], { rows: 200_000 })),
    ...(await arena.workloads(['route'], { rows: 200_000, suffix: 'shuffled', shuffled: true })),
  ];
  const saves = await arena.raceSaves(workloads, ({ table }) => FIELDS[table]);
  const compare = (table, { label, versus }) => [
    saves.ratio(table, label, versus, 'rate', 'speed, '),
    ...('serverCpu' in saves.of(table, label)
      ? [saves.ratio(table, label, versus, 'serverCpu', 'server CPU, ')]
      : []),
  ];
  const targets = Object.entries(FIELDS).flatMap(([table, field]) =>
    field.filter(({ versus }) => versus).flatMap((entrant) => compare(table, entrant)),
  );
  return { results: saves.entries, targets };
}
