// The ways in which a chaos run writes. Each sets the `outcome` of its writes to what the client reported.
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

/** Plans `count` writes, in which keys repeat and several keys may share a partition. */
export function planWrites(random, count) {
  const rowsPerPartition = random.pick(1, 2, 5);
  const keys = Math.ceil(count / random.pick(2, 4, 6));
  const turns = Array(keys).fill(0);
  const writes = [];
  for (let key = 0; writes.length < count;) {
    // A key is often repeated at once, because adjacent writes to one key are the likeliest to be reordered.
    if (random.chance(0.7)) key = random.below(keys);
    if (turns[key] === MAX_TURNS) continue;
    const [p, c] = [Math.floor(key / rowsPerPartition), key % rowsPerPartition];
    writes.push({ index: writes.length, p, c, turn: turns[key]++, outcome: 'not-taken' });
  }
  return writes;
}

function deliveryOptions(random) {
  return {
    batch: {
      grouping: random.pick('auto', 'auto', 'partition', 'replica_set', 'none'),
      rows: random.pick('auto', 1, 2, 3, 10),
      open: random.pick('auto', 'auto', 2),
    },
    concurrency: random.pick('auto', 'auto', 1, 4, 16),
    bufferBytes: random.pick(undefined, undefined, 4096),
    consistency: random.pick('LOCAL_ONE', 'LOCAL_QUORUM'),
    retries: random.pick(undefined, undefined, 0, 1, 3),
  };
}

const rowOf = ({ run, workload }, { p, c, turn, isBad }) => ({
  run,
  p,
  c: isBad ? 'no number' : c,
  ...workload.cells(turn),
});

/** Returns the violations in the report, the code of the error that stopped the save, and where to resume. */
export async function save(db, job) {
  const { workload, writes, random } = job;
  const stopping = new AbortController();
  const abortAt = random.chance(0.08) ? random.below(writes.length) : undefined;
  const pauseEvery = random.pick(Infinity, 5, 30);
  if (random.chance(0.3)) writes[random.below(writes.length)].isBad = true;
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
  const mayStop = !workload.options?.ifNotExists && random.chance(0.1);
  const onError = mayStop ? undefined : random.pick(note, note, noteSlowly);
  const options = { ...deliveryOptions(random), ...workload.options, onError, signal: stopping.signal };
  return audit(db.table(workload.table).save(rows(), options), failures, writes, workload);
}

/** Resumes an unfinished save in the way that the manual describes, with no faults injected. */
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
    // A resumed write that is not applied may have met its own earlier attempt, or a later write's row.
    write.outcome = outcome === 'not-applied' ? 'unknown' : outcome;
    write.isResumed = !write.isBad;
  }
  return rest.length;
}

/** A writer and a delete take turns on the same keys, and neither waits for the other's requests. */
export async function saveAndDelete(db, job) {
  const { run, workload, writes, random } = job;
  for (const write of writes) write.isDelete = random.chance(0.3);
  const [saves, deletes] = [false, true].map((isDelete) =>
    writes.filter((write) => write.isDelete === isDelete),
  );
  const failures = { saves: [], deletes: [] };
  const optionsFor = (noted) => ({
    ...deliveryOptions(random),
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
    violations: [...deleted.violations, ...saved.violations],
    stoppedBy: deleted.stoppedBy ?? saved.stoppedBy,
  };
}

/** Sets the outcome of each write from a save's report and failures, and returns a violation where those disagree. */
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
  const violations = /SCHEMA_CHANGED|NO_SUCH/.test(stoppedBy)
    ? [`${stoppedBy}, though the table is unchanged`]
    : [];
  if (!report) return { violations, stoppedBy, settledThrough: 0 };

  for (const write of writes.slice(0, report.taken)) write.outcome = 'written';
  for (const { index, outcome, values } of failures) {
    const write = writes[index];
    if (write.outcome !== 'written') {
      violations.push(`row ${index} is "${write.outcome}", and "${outcome}" too`);
    }
    if (values.p !== write.p || (values.c !== write.c && !write.isBad)) {
      violations.push(`row ${index} was reported with another row's key`);
    }
    write.outcome = outcome;
  }
  violations.push(...auditCounts(report, writes), ...auditResumePoint(report, failures, workload));
  if (!stoppedBy && report.taken !== writes.length) {
    violations.push(`the save succeeded with ${report.taken} of ${writes.length} rows taken`);
  }
  return { violations, stoppedBy, settledThrough: report.settledThrough };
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

/** Runs one statement for each write: in order within a partition, and the partitions concurrently. */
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
  return { violations: [] };
}
