// Random changes, each made to the table and to its model.
import { setTimeout as sleep } from 'node:timers/promises';
import { keyOf } from './model.js';
import { columnCql, drawIndex, names, ofKind } from './shapes.js';
import { COUNTER, drawCellType, drawScalar, INT, TEXT } from './types.js';

const OPS = { list: ['append', 'prepend', 'remove'], set: ['add', 'remove'], map: ['add', 'removeKeys'] };

export const times = (count, make) => Array.from({ length: count }, make);

/** Of two spellings of one clustering value, the server may keep either, so only other columns get both. */
const drawValue = (roll, { kind, type }) => ((kind !== 'clustering' && type.drawAlias) || type.draw)(roll);

/** A whole primary key, from among few enough that most are drawn again. */
export function drawKey({ roll, shape, keyValues }) {
  const key = {};
  for (const column of ofKind(shape, 'partition', 'clustering')) {
    const isAlone = ofKind(shape, column.kind).length === 1;
    const cannotBeEmpty = isAlone && (column.kind === 'partition' || shape.isCompact);
    const values = (keyValues[column.name] ??= times(isAlone ? 12 : 3, () => drawValue(roll, column)));
    key[column.name] = roll.pick(...values.filter((value) => value !== '' || !cannotBeEmpty));
  }
  return key;
}

function drawRow(run, { ops = {}, ignoreNulls }) {
  const { roll, shape } = run;
  const row = drawKey(run);
  const [statics, clustering] = [ofKind(shape, 'static'), ofKind(shape, 'clustering')];
  const isStaticOnly = statics.length > 0 && roll.chance(0.1);
  if (isStaticOnly) for (const { name } of clustering) delete row[name];
  if (shape.isCompact && !shape.hasCounters && clustering.length > 1 && roll.chance(0.15)) {
    for (const { name } of clustering.slice(1 + roll.below(clustering.length - 1))) row[name] = null;
  }

  const cells = isStaticOnly ? statics : ofKind(shape, 'static', 'regular');
  const needed = (isStaticOnly || shape.isCompact) && roll.pick(...cells);
  for (const column of cells) {
    const { name, kind, type } = column;
    if (column !== needed && roll.chance(kind === 'static' ? 0.7 : 0.15)) continue;
    const isNull = column !== needed && (type !== COUNTER || ignoreNulls) && roll.chance(0.15);
    if (isNull) row[name] = null;
    else row[name] = ops[name] === 'removeKeys' ? [type.key.draw(roll)] : drawValue(roll, column);
  }
  return row;
}

function drawRows(run, count, options = {}) {
  // What a counter holds if it is added to after a delete is not defined.
  const isUsable = (row) =>
    !run.shape.hasCounters || !run.deletedFrom.has(keyOf(row, run.model.partitionKey));
  return times(count, () => drawRow(run, options)).filter(isUsable);
}

export async function save(run) {
  const { roll, shape, table, model } = run;
  const ttl = shape.hasCounters ? undefined : roll.pick(undefined, undefined, 0, 2_000_000);
  const options = { ttl, ignoreNulls: roll.chance(0.25) };
  const rows = drawRows(run, 50, options);
  run.note('save', options);
  await table.save(rows, options);
  for (const row of rows) model.save(row, options);
}

export async function changeCollections(run) {
  const { roll, shape, table, model } = run;
  const collections = ofKind(shape, 'static', 'regular').filter(
    ({ type }) => type.isMultiCell && type.element,
  );
  if (collections.length === 0 || ofKind(shape, 'regular').length === 0) return;
  const ops = Object.fromEntries(collections.map(({ name, type }) => [name, roll.pick(...OPS[type.kind])]));
  // A removal from a list reads it first, and so does not see the other rows of its own request.
  const byPartition = drawRows(run, 20, { ops }).map((row) => [keyOf(row, model.partitionKey), row]);
  const rows = (Object.values(ops).includes('remove') ? [...new Map(byPartition)] : byPartition).map(
    ([, row]) => row,
  );
  run.note('save with operators', ops);
  await table.save(rows, { columns: names(shape.columns).map((column) => ({ column, op: ops[column] })) });
  for (const row of rows) model.save(row, { ops });
}

export async function remove(run) {
  const { roll, shape, table, model } = run;
  const { partitionKey, clusteringKey } = model;
  const cellsOf = (kind) => names(ofKind(shape, kind)).filter((_, i) => i === 0 || roll.chance(0.4));
  const whole = clusteringKey.length;
  const prefix = whole > 1 && 1 + roll.below(whole - 1);
  const keyColumns = names([...partitionKey, ...clusteringKey.slice(0, prefix)]);
  const [what, count, depth, options] = roll.pick(
    ...[
      ['rows', whole > 0 ? 8 : 2, whole, {}],
      ['partitions', 1, 0, { scope: 'partition' }],
      ['cells', 8, whole, { columns: cellsOf('regular') }],
      ['static cells', 2, 0, { columns: cellsOf('static') }],
      ...(prefix ? times(2, () => ['prefixes', 3, prefix, { keyColumns }]) : []),
    ].filter(([, , , { columns }]) => columns?.length !== 0),
  );
  const keys = times(count, () => drawKey(run));
  run.note(`delete of ${what}`, options);
  await table.delete(keys, options);
  for (const key of keys) {
    model.delete(key, depth, options.columns);
    run.deletedFrom.add(keyOf(key, partitionKey));
  }
}

/** An index on a table with rows makes the server flush them, so later reads merge SSTables and the memtable. */
export async function addIndexes(run, count) {
  const { roll, shape } = run;
  // An index on text goes wrong mostly in a query that another index lets the client push.
  const pair = [TEXT, INT].flatMap(
    (type) => roll.pick(...shape.columns.filter((each) => each.type === type)) ?? [],
  );
  const others = times(count, () => roll.pick(...shape.columns));
  for (const column of [...(roll.chance(0.7) ? pair : []), ...others].slice(0, count)) {
    const { label, cql } = drawIndex(roll, shape, column, run.site);
    // Cassandra 5.0.9 misnumbers the rows when it adds to the SAI of an SSTable with deleted static cells.
    if (label.endsWith('sai') && run.deletedFrom.size > 0 && ofKind(shape, 'static').length > 0) continue;
    try {
      await run.alter(cql, `${label} index`);
      run.indexed.push(column.name);
    } catch (error) {
      if (error.code !== 'INVALID_QUERY' && error.code !== 'CONFIG_ERROR') throw error;
    }
  }
  const { db, keyspace } = run.site;
  const cql = 'SELECT index_name FROM system."IndexInfo" WHERE table_name = ?';
  const isOurs = ([name]) => name.startsWith(`${shape.name}_`);
  while (
    (await db.execute(cql, [keyspace], { as: 'array' })).rows.filter(isOurs).length < run.indexed.length
  ) {
    await sleep(20);
  }
}

/** A writer stays open across the change, and is then given the new column. */
export async function addColumn(run) {
  const { roll, shape, table, model } = run;
  if (shape.isCompact) return;
  const column = {
    name: 'added',
    kind: model.clusteringKey.length > 0 && roll.chance(0.3) ? 'static' : 'regular',
    type: shape.hasCounters ? COUNTER : drawCellType(roll, shape.udt, { multiCell: true }),
  };
  const writer = await table.writer();
  const write = async () => {
    for (const row of drawRows(run, 15)) {
      await writer.write(row);
      model.save(row);
    }
  };
  try {
    await write();
    await run.alter(`ALTER TABLE ${shape.name} ADD ${columnCql(column)}`, 'added column');
    shape.columns.push(column);
    run.note('writer that was open before the column was added');
    await write();
  } finally {
    await writer.close();
  }
}

export async function dropColumn(run) {
  const { roll, shape, model } = run;
  const isDroppable = ({ name, type }) => !run.indexed.includes(name) && !(type.fields && type.isMultiCell);
  const candidates = ofKind(shape, 'static', 'regular').filter(isDroppable);
  if (shape.isCompact || candidates.length === 0 || ofKind(shape, 'regular').length < 2) return;
  const column = roll.pick(...candidates);
  await run.alter(`ALTER TABLE ${shape.name} DROP ${column.name}`, 'dropped column');
  model.dropColumn(column);
}

/** The values that are stored stay shorter than those that are written from now on. */
export async function addField({ roll, shape, alter }) {
  const { udt } = shape;
  const hasType = ({ type }) => type.cql.includes(udt.cql);
  if (!shape.udtGrows || !shape.columns.some(hasType)) return;
  const field = { name: 'c', type: drawScalar(roll) };
  await alter(`ALTER TYPE ${udt.cql} ADD c ${field.type.cql}`, 'added field');
  udt.fields.push(field);
}
