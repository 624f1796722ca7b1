// The ways in which a chaos run writes. Each sets the `outcome` of its writes, as the client told it.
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

const rowOf = ({ run, workload }, { p, c, turn, isBad }) => ({
  run,
  p,
  c: isBad ? 'no number' : c,
  ...workload.cells(turn),
});

/** Returns complaints about the report, the code of the error that stopped the save, and where to resume. */
export async function save(db, job) {
  const { workload, writes, roll } = job;
  const stopping = new AbortController();
  const abortAt = roll.chance(0.08) ? roll.below(writes.length) : undefined;
  const pauseEvery = roll.pick(Infinity, 5, 30);
  if (roll.chance(0.3)) writes[roll.below(writes.length)].isBad = true;
  async function* rows() {
    for (const write of writes) {
      if ((write.index + 1) % pauseEvery === 0) await sleep(5);
      if (write.index === abortAt) setTimeout(() => stopping.abort(), 20);
      yield rowOf(job, write);
    }
  }

  const failures = [];
  const note = (failure) => void failures.push(failure);
  const noteSlowly = (failure) => sleep(1, failure).then(note);
  // Without onError the first failure stops the save, and rows that are not applied are only counted.
  const mayStop = !workload.options?.ifNotExists && roll.chance(0.1);
  const onError = mayStop ? undefined : roll.pick(note, note, noteSlowly);
  const options = { ...deliveryOptions(roll), ...workload.options, onError, signal: stopping.signal };
  return audit(db.table(workload.table).save(rows(), options), failures, writes, workload);
}

/** Saves what is left of a save, in the way that the manual gives. Nothing disturbs it. */
export async function resume(db, job, settledThrough) {
  const { workload, writes } = job;
  const rest = workload.unrepeatable
    ? writes.filter(({ outcome }) => outcome === 'not-sent' || outcome === 'not-taken')
    : writes.slice(settledThrough);
  const failures = new Map();
  await db.table(workload.table).save(
    rest.map((write) => rowOf(job, write)),
    { ...workload.options, onError: ({ index, outcome }) => failures.set(rest[index], outcome) },
  );
  for (const write of rest) {
    const outcome = failures.get(write) ?? 'written';
    // The row that exists may be this write's own, or a later one's.
    write.outcome = outcome === 'not-applied' ? 'unknown' : outcome;
    write.isResumed = !write.isBad;
  }
  return rest.length;
}

/** A writer and a delete take turns on the same keys, and neither waits for the other's requests. */
export async function saveAndDelete(db, job) {
  const { run, workload, writes, roll } = job;
  for (const write of writes) write.isDelete = roll.chance(0.3);
  const [saves, deletes] = [false, true].map((isDelete) =>
    writes.filter((write) => write.isDelete === isDelete),
  );
  const failures = { saves: [], deletes: [] };
  const optionsFor = (noted) => ({
    ...deliveryOptions(roll),
    onError: (failure) => void noted.push(failure),
  });
  const table = db.table(workload.table);

  const opening = table.writer(optionsFor(failures.saves));
  const writer = await opening.catch(() => undefined);
  async function* keys() {
    for (const write of writes) {
      // Each repeat of a list moves its timestamp by a microsecond.
      if (write.isDelete) yield await sleep(1, { run, p: write.p, c: write.c });
      else await writer?.write(rowOf(job, write))?.catch(() => {});
    }
  }
  const deleted = await audit(
    table.delete(keys(), optionsFor(failures.deletes)),
    failures.deletes,
    deletes,
    workload,
  );
  const taken = saves.slice(0, writer?.report.taken);
  const saved = await audit(writer?.close() ?? opening, failures.saves, taken, workload);
  return {
    complaints: [...deleted.complaints, ...saved.complaints],
    stoppedBy: deleted.stoppedBy ?? saved.stoppedBy,
  };
}

/** Sets the outcome of each write from a save's report and failures, and complains if those disagree. */
async function audit(saving, failures, writes, workload) {
  let report, stoppedBy;
  try {
    report = await saving;
  } catch (error) {
    if (!error.code) throw error;
    stoppedBy =
      error instanceof SaveError ? (error.cause.code ?? String(error.cause)) : `${error.code}, while opening`;
    report = error.report;
    failures.push(...(error.failures ?? []));
  }
  const complaints = /SCHEMA_CHANGED|NO_SUCH/.test(stoppedBy)
    ? [`${stoppedBy}, though the table is unchanged`]
    : [];
  if (!report) return { complaints, stoppedBy, settledThrough: 0 };

  for (const write of writes.slice(0, report.taken)) write.outcome = 'written';
  for (const { index, outcome, values } of failures) {
    const write = writes[index];
    if (write.outcome !== 'written') {
      complaints.push(`row ${index} is "${write.outcome}", and "${outcome}" too`);
    }
    if (values.p !== write.p || (values.c !== write.c && !write.isBad)) {
      complaints.push(`row ${index} was reported with another row's key`);
    }
    write.outcome = outcome;
  }
  complaints.push(...auditCounts(report, writes), ...auditResumePoint(report, failures, workload));
  if (!stoppedBy && report.taken !== writes.length) {
    complaints.push(`the save succeeded with ${report.taken} of ${writes.length} rows taken`);
  }
  return { complaints, stoppedBy, settledThrough: report.settledThrough };
}

function* auditCounts(report, writes) {
  for (const [outcome, field] of Object.entries(REPORTED_AS)) {
    const count = writes.filter((write) => write.outcome === outcome).length;
    if (count !== report[field]) yield `the report has ${report[field]} rows "${outcome}", not ${count}`;
  }
}

function* auditResumePoint({ taken, settledThrough }, failures, workload) {
  for (const { index, outcome, error } of failures) {
    const isOwnFault = error.message === 'Refused' || /INVALID_VALUE|NOT_APPLIED/.test(error.code);
    if (outcome === 'rejected' && !isOwnFault) yield `row ${index} was blamed for ${error.code}`;
    const mayBePassed = isOwnFault || (outcome === 'unknown' && workload.unrepeatable);
    if (index < settledThrough && !mayBePassed) {
      yield `a resume at ${settledThrough} would skip row ${index}, which is "${outcome}" after ${error.code}`;
    }
  }
  if (settledThrough !== taken && !failures.some(({ index }) => index === settledThrough)) {
    yield `settledThrough stopped at row ${settledThrough} of ${taken}, which did not fail`;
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
