// Random reads, each compared with the model. A difference is thrown.
import { keyOf, meets, Model } from './model.js';
import { names, ofKind, tableCql } from './shapes.js';
import { INT, show } from './types.js';
import { drawKey, times } from './writes.js';

function expectSame(found, wanted) {
  if (found.join('\n') === wanted.join('\n')) return;
  const lacking = (lines, others) => lines.filter((line) => !others.includes(line)).slice(0, 2);
  throw new Error(
    [
      `${found.length} rows, where the model has ${wanted.length}${found.length === wanted.length ? ' others' : ''}`,
      ...lacking(found, wanted).map((line) => `extra:   ${line}`),
      ...lacking(wanted, found).map((line) => `missing: ${line}`),
    ].join('\n    '),
  );
}

const lineOf = (row, properties) => properties.map((name) => `${name}=${show(row[name])}`).join(' ');

/** Partitions come in no order, but the rows of each do. */
function linesOf(rows, properties, { partitionKey }) {
  const isOrdered = names(partitionKey).every((name) => properties.includes(name));
  const lines = rows.map((row) => [keyOf(row, partitionKey), lineOf(row, properties)]);
  const by = isOrdered ? 0 : 1;
  return lines.sort((a, b) => (a[by] > b[by]) - (a[by] < b[by])).map(([, line]) => line);
}

function drawCondition(roll, { type }, sample, isPoint) {
  const other = () => (type.drawAlias ?? type.draw)(roll);
  const value = () => (roll.chance(0.8) && sample !== null ? sample : other());
  const points = [() => ({ eq: value() }), () => ({ eq: value() }), () => ({ in: [value(), other()] })];
  const ranges = [
    () => ({ [roll.pick('gt', 'gte', 'lt', 'lte')]: value() }),
    () => ({ [roll.pick('gte', 'lte')]: value() }),
    () => ({ [roll.pick('gt', 'gte')]: other(), [roll.pick('lt', 'lte')]: value() }),
  ];
  const rest = [
    () => roll.pick({ eq: null }, { ne: null }, { ne: other() }),
    ...(type.element ? [() => ({ contains: type.element.draw(roll) })] : []),
    ...(type.key ? [() => ({ containsKey: type.key.draw(roll) })] : []),
  ];
  return roll.pick(
    ...points,
    ...(isPoint ? [] : [points[0], ...(type.isUnordered ? [] : ranges), ...rest]),
  )();
}

/** It leans to what can be pushed, and to the values of one row, so that something matches. */
function drawWhere({ roll, shape, model, indexed }, { byKey = roll.chance(0.3) } = {}) {
  const sample = roll.pick(...model.rows()) ?? {};
  const depth = roll.chance(0.5) ? roll.below(model.clusteringKey.length + 1) : 0;
  const prefix = model.clusteringKey.slice(0, depth);
  const points = [...(byKey ? model.partitionKey : []), ...prefix.slice(0, -1)];
  const others = shape.columns.filter(({ name }) => roll.chance(indexed.includes(name) ? 0.6 : 0.3));
  return Object.fromEntries(
    [...new Set([...points, ...prefix, ...others])].flatMap((column) => {
      const cell = sample[column.name] ?? null;
      const condition = drawCondition(roll, column, cell, points.includes(column));
      return meets(column, cell, condition) || roll.chance(0.15) ? [[column.name, condition]] : [];
    }),
  );
}

function drawRequest(run, options) {
  const { roll, shape } = run;
  const chosen = names(shape.columns).filter(() => roll.chance(0.4));
  return {
    where: drawWhere(run, options),
    select: chosen.length > 0 && roll.chance(0.3) ? chosen : undefined,
    perPartitionLimit: roll.pick(undefined, undefined, undefined, 1, 2),
    pageSize: roll.pick('auto', 'auto', 2, 7),
  };
}

/** Every cell, and the TTL of each that has just one. The TTLs in use are whole millions of seconds. */
async function expectWhole(table, model) {
  const { shape } = model;
  const timed = shape.hasCounters
    ? []
    : ofKind(shape, 'static', 'regular').filter(({ type }) => !type.isMultiCell);
  const columns = names(shape.columns);
  expectSame(linesOf(await table.scan().toArray(), columns, model), linesOf(model.rows(), columns, model));

  const ttls = timed.map(({ name }) => ({ ttl: name, as: `${name}_ttl` }));
  const key = names([...model.partitionKey, ...model.clusteringKey]);
  const lines = (rows) => {
    for (const row of rows) for (const { as } of ttls) row[as] = Math.round((row[as] ?? 0) / 1e6);
    return linesOf(rows, [...key, ...ttls.map(({ as }) => as)], model);
  };
  expectSame(lines(await table.scan({ select: [...key, ...ttls] }).toArray()), lines(model.rows()));
}

export const scanAll = ({ table, model }) => expectWhole(table, model);

export async function scan(run) {
  const { roll, table, model, shape } = run;
  const request = { ...drawRequest(run), concurrency: 1 };
  const limit = roll.chance(0.1) ? 3 : undefined;
  const plan = await table.scan({ ...request, limit }).explain();
  run.note('scan', { ...request, limit, cql: plan.cql });
  const [found, wanted] = [await table.scan({ ...request, limit }).toArray(), model.rows(request)].map(
    (rows) => linesOf(rows, request.select ?? names(shape.columns), model),
  );
  if (limit === undefined || wanted.length <= limit) expectSame(found, wanted);
  else {
    expectSame(
      found,
      found
        .filter((line) => wanted.includes(line))
        .concat(wanted)
        .slice(0, limit),
    );
  }
  if (wanted.length > 0 && plan.pushed.length > 0) run.tally('scan with a pushed filter that matched');
  if (wanted.length > 0 && plan.pushed.some(({ reason }) => reason.startsWith('index'))) {
    run.tally('scan through an index that matched');
  }
}

export async function count(run) {
  const where = drawWhere(run);
  run.note('count', { where });
  const [found, wanted] = [
    await run.table.count({ where, concurrency: 1 }),
    run.model.rows({ where }).length,
  ];
  if (found !== wanted) throw new Error(`${found}, where the model has ${wanted}`);
}

export async function join(run) {
  const { roll, table, model, shape } = run;
  const on = [
    ...model.partitionKey,
    ...model.clusteringKey.slice(0, roll.below(model.clusteringKey.length + 1)),
  ];
  const request = { ...drawRequest(run, { byKey: false }), on: names(on), type: roll.pick('inner', 'left') };
  const keys = times(10, () => drawKey(run));
  run.note('join', request);
  const line = ([key, row]) =>
    `${keyOf(key, on)}: ${row && lineOf(row, request.select ?? names(shape.columns))}`;
  const matching = model.rows({ where: request.where });
  const wanted = keys.flatMap((key) => {
    const rows = matching
      .filter((row) => keyOf(row, on) === keyOf(key, on))
      .slice(0, request.perPartitionLimit);
    return (rows.length === 0 && request.type === 'left' ? [null] : rows).map((row) => [key, row]);
  });
  expectSame((await table.join(keys, request).toArray()).map(line), wanted.map(line));
}

/** The target has one int column as a smallint, which rejects some rows, and may not be compact as its source is. */
export async function copy(run) {
  const { roll, table, model, shape } = run;
  const narrowed = ofKind(shape, 'regular').find(({ type }) => type === INT);
  const target = new Model({
    ...shape,
    name: `${shape.name}_copy`,
    columns: shape.columns.map((each) =>
      each === narrowed ? { ...each, type: { ...INT, cql: 'smallint' } } : each,
    ),
    isCompact: shape.isCompact && roll.chance(0.5),
    defaultTtl: shape.hasCounters ? 0 : roll.pick(0, 3_000_000),
  });
  await run.alter(tableCql(target.shape));
  const options = {
    where: roll.chance(0.3) ? drawWhere(run) : {},
    read: { pageSize: roll.pick('auto', 3) },
    ...(shape.hasCounters
      ? { counters: 'add' }
      : { preserve: roll.pick([], ['ttl'], ['timestamp'], ['ttl', 'timestamp']) }),
  };
  run.note('copy', options);
  const copied = run.site.db.table(target.shape.name);
  const report = await table.copyTo(copied, {
    ...options,
    onError: () => run.tally('row that a copy rejected'),
  });

  const rows = model.rows(options);
  const isShort = (row) => shape.isCompact && model.clusteringKey.some(({ name }) => row[name] === null);
  const isRejected = (row) => row[narrowed?.name] > 2 ** 15 || (isShort(row) && !target.shape.isCompact);
  const started = new Set();
  for (const row of rows) {
    const part = (columns) => Object.fromEntries(names(columns).map((name) => [name, row[name]]));
    const partition = keyOf(row, model.partitionKey);
    const rowKey = part([...model.partitionKey, ...model.clusteringKey]);
    const saveCells = (key, kind) => {
      for (const column of ofKind(shape, kind)) {
        const ttl = options.preserve?.includes('ttl') ? row[`${column.name}_ttl`] : undefined;
        target.save({ ...key, ...part([column]) }, { ttl, ignoreNulls: true });
      }
    };
    if (!started.has(partition)) saveCells(part(model.partitionKey), 'static');
    started.add(partition);
    if (isRejected(row)) continue;
    target.save(rowKey);
    saveCells(rowKey, 'regular');
  }
  await expectWhole(copied, target);
  const rejected = rows.filter(isRejected).length;
  if (report.rejected !== rejected || report.written !== rows.length - rejected) {
    throw new Error(
      `the report has ${report.written} written and ${report.rejected} rejected, of ${rows.length}`,
    );
  }

  if (!shape.hasCounters) {
    run.note('copy again', options);
    await table.copyTo(copied, { ...options, onError() {} });
    await expectWhole(copied, target);
  }
  // A row that lacks part of its key cannot be looked up, and a filter on the narrowed column is refused.
  if (rows.some(isShort) || narrowed?.name in options.where) return;
  const { where, read, preserve = [] } = options;
  const comparison = { where, read, times: preserve.length === 2 };
  run.note('compare', comparison);
  const { missing, extra, different } = await table.compareTo(copied, comparison);
  if (missing !== rejected || extra + different > 0) {
    throw new Error(
      `${missing} rows are missing, ${extra} extra and ${different} different, with ${rejected} rejected`,
    );
  }
}

/** A copy into a table that it creates, run twice, leaves nothing for a comparison to find. */
export async function migrate({ table, shape, site, note }) {
  const target = site.db.table(`${shape.name}_moved`);
  const options = {
    create: true,
    ...(shape.hasCounters ? { counters: 'add' } : { preserve: ['ttl', 'timestamp'] }),
  };
  note('migrate', options);
  for (let run = 0; run < (shape.hasCounters ? 1 : 2); run++) await table.copyTo(target, options);
  const { compared, equal } = await table.compareTo(target, { times: !shape.hasCounters });
  const rows = await table.count();
  if (compared !== rows || equal !== rows) {
    throw new Error(`of ${rows} rows, ${compared} were compared and ${equal} are equal`);
  }
}
