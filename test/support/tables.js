// A random table goes through writes, schema changes and reads, and must always equal a plain model of it.
import { inspect } from 'node:util';
import { dice } from './chaos/dice.js';
import { Model } from './tables/model.js';
import { copy, count, join, migrate, scan, scanAll } from './tables/reads.js';
import { drawShape, tableCql, typeCql } from './tables/shapes.js';
import {
  addColumn,
  addField,
  addIndexes,
  changeCollections,
  dropColumn,
  remove,
  save,
} from './tables/writes.js';

// Far more than any step needs. It turns a read that never ends into a violation with its seed.
const STEP_LIMIT_MS = 90_000;

function withinLimit(work) {
  let timer;
  const limit = new Promise(
    (_, reject) => (timer = setTimeout(reject, STEP_LIMIT_MS, new Error('it did not end'))),
  );
  return Promise.race([work, limit]).finally(() => clearTimeout(timer));
}

/** SASI is enabled on the clusters that the tests start, but perhaps not on one that RINGWIRE_TEST_URL names. */
export async function hasSasi(db) {
  const cql = "SELECT value FROM system_views.settings WHERE name = 'sasi_indexes_enabled'";
  return (await db.execute(cql)).rows[0]?.value === 'true';
}

/**
 * `db` must be using `keyspace`, on a cluster of one node. Gives the violations, each with the schema at the time,
 * and adds what was tried to `counts`. `reads` is how many there are after each of the three rounds of changes.
 */
export async function runTable({ db, keyspace }, seed, { counts, reads }) {
  const site = { db, keyspace, hasSasi: await hasSasi(db) };
  const roll = dice('table', seed);
  const shape = drawShape(roll, seed);
  const violations = [];
  const schema = [];
  let doing;
  const tally = (what) => void (counts[what] = (counts[what] ?? 0) + 1);
  const run = {
    site,
    roll,
    shape,
    model: new Model(shape),
    table: site.db.table(shape.name),
    keyValues: {},
    indexed: [],
    deletedFrom: new Set(),
    tally,
    note(what, details) {
      tally(what);
      doing = { what, details };
    },
    async alter(cql, what) {
      doing = { what: cql };
      await site.db.execute(cql);
      schema.push(cql);
      if (what) tally(what);
    },
  };
  const attempt = (step) =>
    withinLimit(step(run)).then(
      () => undefined,
      (error) => {
        const details =
          doing.details && inspect(doing.details, { depth: 9, compact: true, breakLength: Infinity });
        violations.push(
          [`Seed ${seed}, ${doing.what}${details ? ` ${details}` : ''}: ${error.message}`, ...schema].join(
            '\n  ',
          ),
        );
        return error;
      },
    );

  /** Says whether the table still equals the model. A write that is refused at once has changed neither. */
  async function change(...steps) {
    for (const step of steps) {
      const error = await attempt(async () => {
        doing = { what: step.name };
        await step(run);
        doing.what = `full scan after ${doing.what}`;
        await scanAll(run);
      });
      if (error && error.code !== 'INVALID_ARGUMENT') return false;
    }
    for (let i = 0; i < reads; i++) await attempt([scan, count, scan, join][i % 4]);
    return true;
  }

  if (shape.udt) await run.alter(typeCql(shape.udt));
  await run.alter(
    tableCql(shape),
    `${shape.isCompact ? 'compact ' : ''}${shape.hasCounters ? 'counter ' : ''}table`,
  );
  const indexes = (most) => () => addIndexes(run, most - roll.below(3));
  const [early, late] = roll.pick([addColumn, dropColumn], [dropColumn, addColumn]);
  const isSound =
    (await change(indexes(5), save, remove, save, changeCollections, remove)) &&
    (await change(indexes(4), addField, early, remove, save, remove));
  if (isSound) {
    await attempt(copy);
    await attempt(migrate);
    await change(late, changeCollections, remove, remove);
  }
  return violations;
}
