// What a chaos run writes, and what may be stored afterwards.
//
// A key is written several times. Each write leaves a trace that later ones do not erase, so the stored row tells
// how often each was applied. `turn` is a write's place among those of its key.

export const MAX_TURNS = 8;
const TURNS = [...Array(MAX_TURNS).keys()];

const KEY = 'run text, p int, c int';
const PRIMARY_KEY = 'PRIMARY KEY ((run, p), c)';
const MARKS = TURNS.map((turn) => `mark${turn} boolean`).join();

export const TABLES = {
  cells: `(${KEY}, v int, ${MARKS}, ${PRIMARY_KEY})`,
  lists: `(${KEY}, items list<int>, ${MARKS}, ${PRIMARY_KEY})`,
  counters: `(${KEY}, n counter, ${PRIMARY_KEY})`,
};

const mark = (turn) => ({ [`mark${turn}`]: true });
const marked = (stored, turn) => Number(stored[`mark${turn}`] ?? 0);
const elements = (turn) => [2 * turn, 2 * turn + 1];

/** `column` must hold the value of the last write that was applied, even one whose outcome is unknown. */
function lastWins(column, valueOf) {
  return (stored, writes) => {
    const last = writes.findLast(({ applied }) => applied > 0);
    const [found, expected] = [stored[column] ?? null, last ? valueOf(last.turn) : null].map(String);
    return found !== expected && `the later write did not win: ${column} is ${found}, not ${expected}`;
  };
}

/**
 * `cells` gives the columns of a write, and `timesApplied` counts its traces in the stored row. `check` may
 * return a further violation. `statement` makes the same write through `execute`. An `unrepeatable` write is
 * resumed only if it was not sent.
 */
export const WORKLOADS = {
  insert: {
    table: 'cells',
    // The values fall with each turn. The server breaks a tie of timestamps in favour of the greater value, so
    // rising ones would hide a tie.
    cells: (turn) => ({ v: 100 - turn, ...mark(turn) }),
    timesApplied: marked,
    check: lastWins('v', (turn) => 100 - turn),
    statement: (turn) => ({ set: `mark${turn} = true, v = ?`, value: 100 - turn, idempotent: true }),
  },

  overwrite: {
    table: 'lists',
    cells: (turn) => ({ items: elements(turn), ...mark(turn) }),
    timesApplied: marked,
    check: lastWins('items', elements),
  },

  append: {
    table: 'lists',
    unrepeatable: true,
    options: { columns: ['run', 'p', 'c', { column: 'items', op: 'append' }] },
    cells: (turn) => ({ items: elements(turn) }),
    timesApplied: ({ items }, turn) => (items ?? []).filter((item) => item >> 1 === turn).length / 2,
    // The order is not checked for a write whose outcome is unknown, which may still be in flight when the next
    // is sent, nor for one that a later save resumed.
    check({ items }, writes) {
      const isInOrder = (write) => write?.outcome === 'written' && !write.isResumed;
      const found = (items ?? []).filter((item) => isInOrder(writes[item >> 1]));
      return found.some((item, i) => item < found[i - 1]) && `appends are out of order: ${items}`;
    },
    statement: (turn) => ({ set: 'items = items + ?', value: elements(turn) }),
  },

  // Each turn has its own byte of the counter.
  counter: {
    table: 'counters',
    unrepeatable: true,
    cells: (turn) => ({ n: 1n << BigInt(8 * turn) }),
    timesApplied: ({ n }, turn) => Number(((n ?? 0n) >> BigInt(8 * turn)) & 0xffn),
    statement: (turn) => ({ set: 'n = n + ?', value: 1n << BigInt(8 * turn) }),
  },

  ifNotExists: {
    table: 'cells',
    // Fewer rows than usual, because each takes a round of Paxos.
    rows: 25,
    options: { ifNotExists: true },
    cells: (turn) => ({ v: turn, ...mark(turn) }),
    timesApplied: marked,
    check(_, writes) {
      const winners = writes.filter(({ applied }) => applied > 0);
      if (winners.length > 1) return 'several conditional writes were applied';
      if (winners.length === 0 && writes.some(({ isResumed }) => isResumed)) {
        return 'it is missing after a resume';
      }
      const loser = writes.find(({ outcome }) => outcome === 'not-applied');
      return (
        loser && !(winners[0]?.turn < loser.turn) && 'a write was not applied, though none before it was'
      );
    },
  },
};

/** One writer saves lists while another deletes their rows. A delete erases the traces of the writes before it. */
export const SAVES_AND_DELETES = {
  ...WORKLOADS.overwrite,
  violations(stored, writes) {
    const lastDelete = (outcomes) =>
      writes.findLastIndex(({ isDelete, outcome }) => isDelete && outcomes.includes(outcome));
    const [certain, possible] = [lastDelete(['written']), lastDelete(['written', 'unknown'])];
    const survivors = writes.slice(0, certain + 1).filter(({ turn }) => marked(stored, turn));
    const after = writes
      .filter(({ isDelete, turn }) => !isDelete && turn > certain)
      .map((write) =>
        write.turn < possible && write.outcome === 'written' ? { ...write, outcome: 'unknown' } : write,
      );
    return [
      ...survivors.map(({ index }) => `row ${index} outlived a later delete`),
      ...findViolations(WORKLOADS.overwrite, stored, after),
    ];
  },
};

const TIMES_ALLOWED = {
  written: [1],
  unknown: [0, 1],
  rejected: [0],
  'not-applied': [0],
  'not-sent': [0],
  'not-taken': [0],
};

/** The violations for one key, given its stored row and its writes in order, each with its outcome. */
export function findViolations(workload, stored, writes) {
  if (workload.violations) return workload.violations(stored, writes);
  const traced = writes.map((write) => ({ ...write, applied: workload.timesApplied(stored, write.turn) }));
  const violations = traced
    .filter(({ outcome, applied }) => !TIMES_ALLOWED[outcome].includes(applied))
    .map(({ index, outcome, applied }) => `row ${index} is "${outcome}", and was applied ${applied} times`);
  return [...violations, workload.check?.(stored, traced)].filter(Boolean);
}
