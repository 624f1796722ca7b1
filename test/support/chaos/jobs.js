// The two ways in which a chaos run writes. Each sets the `outcome` of its writes, as the client told it.
import { setTimeout as sleep } from 'node:timers/promises';
import { SaveError } from 'ringwire';
import { MAX_TURNS } from './workloads.js';

const REPORTED_AS = {
  written: 'written',
  rejected: 'rejected',
  unknown: 'unknown',
  'not-applied': 'notApplied',
  'not-sent': 'notSent',
};

/** Writes to keys that repeat, within partitions that do too. */
export function planWrites(roll, count) {
  const rowsPerPartition = roll.pick(1, 2, 5);
  const keys = Math.ceil(count / roll.pick(2, 4, 6));
  const turns = Array(keys).fill(0);
  const writes = [];
  for (let key = 0; writes.length < count;) {
    // Neighbours with one key are the likeliest to change places.
    if (roll.chance(0.7)) key = roll.below(keys);
    if (turns[key] === MAX_TURNS) continue;
    const [p, c] = [Math.floor(key / rowsPerPartition), key % rowsPerPartition];
    writes.push({ index: writes.length, p, c, turn: turns[key]++, outcome: 'not-taken' });
  }
  return writes;
}

function deliveryOptions(roll) {
  return {
    batch: {
      grouping: roll.pick('auto', 'auto', 'partition', 'replica_set', 'none'),
      rows: roll.pick('auto', 1, 2, 3, 10),
      open: roll.pick('auto', 'auto', 2),
    },
    concurrency: roll.pick('auto', 'auto', 1, 4, 16),
    bufferBytes: roll.pick(undefined, undefined, 4096),
    consistency: roll.pick('LOCAL_ONE', 'LOCAL_QUORUM'),
    retries: roll.pick(undefined, undefined, 0, 1, 3),
  };
}

/** Returns complaints about the report, and the code of the error that stopped the save, if one did. */
export async function save(db, { run, workload, writes, roll }) {
  const stopping = new AbortController();
  const abortAt = roll.chance(0.08) ? roll.below(writes.length) : undefined;
  const pauseEvery = roll.pick(Infinity, 5, 30);
  const badIndex = roll.chance(0.3) ? roll.below(writes.length) : undefined;
  let started = false;
  async function* rows() {
    started = true;
    for (const { index, p, c, turn } of writes) {
      if ((index + 1) % pauseEvery === 0) await sleep(5);
      if (index === abortAt) setTimeout(() => stopping.abort(), 20);
      yield { run, p, c: index === badIndex ? 'no number' : c, ...workload.cells(turn) };
    }
  }

  const failures = [];
  const note = (failure) => void failures.push(failure);
  const noteSlowly = (failure) => sleep(1, failure).then(note);
  // Without onError the first failure stops the save, and rows that are not applied are only counted.
  const mayStop = !workload.options?.ifNotExists && roll.chance(0.1);
  const onError = mayStop ? undefined : roll.pick(note, note, noteSlowly);
  const options = { ...deliveryOptions(roll), ...workload.options, onError, signal: stopping.signal };

  let report, stoppedBy;
  try {
    report = await db.table(workload.table).save(rows(), options);
  } catch (error) {
    if (!(error instanceof SaveError)) {
      if (started || !error.code) throw error;
      return { complaints: [], stoppedBy: `${error.code}, while opening` };
    }
    ({ report } = error);
    failures.push(...error.failures);
    stoppedBy = error.cause.code ?? String(error.cause);
  }

  const complaints = [];
  for (const write of writes.slice(0, report.taken)) write.outcome = 'written';
  for (const { index, outcome, values } of failures) {
    const write = writes[index];
    if (write.outcome !== 'written') {
      complaints.push(`row ${index} is "${write.outcome}", and "${outcome}" too`);
    }
    if (values.p !== write.p || (values.c !== write.c && index !== badIndex)) {
      complaints.push(`row ${index} was reported with another row's key`);
    }
    write.outcome = outcome;
  }
  return { complaints: [...complaints, ...auditReport(report, writes, stoppedBy)], stoppedBy };
}

function* auditReport(report, writes, stoppedBy) {
  for (const [outcome, field] of Object.entries(REPORTED_AS)) {
    const count = writes.filter((write) => write.outcome === outcome).length;
    if (count !== report[field]) yield `the report has ${report[field]} rows "${outcome}", not ${count}`;
  }
  const { taken, settledThrough } = report;
  if (!stoppedBy && (taken !== writes.length || settledThrough !== taken)) {
    yield `the save succeeded with ${taken} of ${writes.length} rows taken, and ${settledThrough} settled`;
  }
  if (writes.slice(0, settledThrough).some(({ outcome }) => /not-sent|not-taken/.test(outcome))) {
    yield `a save that resumed at ${settledThrough} would skip a row that was never sent`;
  }
}

/** One statement for each write. Those of a partition go in turn, and partitions side by side. */
export async function execute(db, { run, workload, writes }) {
  async function inTurn(partition) {
    for (const write of writes.filter(({ p }) => p === partition)) {
      const { set, value, idempotent } = workload.statement(write.turn);
      const cql = `UPDATE ${workload.table} SET ${set} WHERE run = ? AND p = ? AND c = ?`;
      write.outcome = await db.execute(cql, [value, run, write.p, write.c], { idempotent }).then(
        () => 'written',
        (error) => (error.code ? 'unknown' : Promise.reject(error)),
      );
    }
  }
  await Promise.all([...new Set(writes.map(({ p }) => p))].map(inTurn));
  return { complaints: [] };
}
