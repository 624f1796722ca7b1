// What a table must hold, kept in Maps. Writes apply in the order of the calls, and nothing of the client is used.
import { names, ofKind } from './shapes.js';
import { compareInTurn, show } from './types.js';

const isGiven = (value) => value !== null && value !== undefined;
const pick = (row, columns) => Object.fromEntries(columns.map(({ name }) => [name, row[name] ?? null]));
export const keyOf = (row, columns) => show(columns.map(({ name }) => row[name]));

/** A collection or user type that is not frozen is only its cells, so with none it is null. */
function isVoid(type, value) {
  if (value === null || !type.isMultiCell) return value === null;
  return type.kind === 'udt' ? !Object.values(value).some(isGiven) : [...value].length === 0;
}

function combine(type, old, op, value) {
  if (type.cql === 'counter') return (old ?? 0n) + value;
  if (op === undefined) return value;
  const [items, operand] = [[...(old ?? [])], [...(value ?? [])]];
  const isKept = (item) => !operand.some((each) => show(each) === show(item));
  if (op === 'remove') return type.of(items.filter(isKept));
  if (op === 'removeKeys') return type.of(items.filter(([key]) => isKept(key)));
  return type.of(op === 'prepend' ? [...operand, ...items] : [...items, ...operand]);
}

export class Model {
  /** A partition and a row each have `key`, and `cells`, a Map from a column's name to `{ value, ttl }`. */
  #partitions = new Map();

  constructor(shape) {
    this.shape = shape;
    this.partitionKey = ofKind(shape, 'partition');
    this.clusteringKey = ofKind(shape, 'clustering');
  }

  /** `ops` has the collection operator of any column that is not overwritten. */
  save(input, { ops = {}, ttl = this.shape.defaultTtl, ignoreNulls = false } = {}) {
    const { shape, clusteringKey } = this;
    const partition = entryOf(this.#partitions, input, this.partitionKey);
    const hasRow = clusteringKey.length === 0 || isGiven(input[clusteringKey[0].name]);
    const row = hasRow ? entryOf(partition.rows, input, clusteringKey) : undefined;
    // Only an INSERT makes a row that outlives its cells, and in a compact table only if it can have none.
    const isInsert = !shape.hasCounters && Object.keys(ops).length === 0;
    if (row && isInsert && (!shape.isCompact || ofKind(shape, 'regular').length === 0)) row.hasMarker = true;

    for (const { name, kind, type } of ofKind(shape, 'static', ...(row ? ['regular'] : []))) {
      if (input[name] === undefined || (input[name] === null && ignoreNulls)) continue;
      const { cells } = kind === 'static' ? partition : row;
      const value = combine(type, cells.get(name)?.value, ops[name], input[name]);
      if (isVoid(type, value)) cells.delete(name);
      else cells.set(name, { value, ttl });
    }
  }

  /** Deletes what starts with the first `depth` clustering values of `key`, or only these `columns` of it. */
  delete(key, depth, columns) {
    const partition = this.#partitions.get(keyOf(key, this.partitionKey));
    if (!partition) return;
    const prefix = this.clusteringKey.slice(0, depth);
    for (const [id, row] of partition.rows) {
      if (keyOf(row.key, prefix) !== keyOf(key, prefix)) continue;
      if (columns) for (const name of columns) row.cells.delete(name);
      else partition.rows.delete(id);
    }
    if (columns) for (const name of columns) partition.cells.delete(name);
    else if (depth === 0) partition.cells.clear();
  }

  dropColumn(column) {
    this.shape.columns = this.shape.columns.filter((each) => each !== column);
    for (const partition of this.#partitions.values()) {
      for (const { cells } of [partition, ...partition.rows.values()]) cells.delete(column.name);
    }
  }

  /** Each partition's in clustering order. Beside each cell is its TTL, as `<name>_ttl`. */
  rows({ where = {}, perPartitionLimit } = {}) {
    return [...this.#partitions.values()].flatMap((partition) => {
      const live = [...partition.rows.values()].filter((row) => row.hasMarker || row.cells.size > 0);
      live.sort((a, b) => this.#compareClustering(a.key, b.key));
      if (live.length === 0 && partition.cells.size > 0) live.push({ key: {}, cells: [] });
      return live
        .map(({ key, cells }) => {
          const row = pick({ ...partition.key, ...key }, this.shape.columns);
          for (const [name, { value, ttl }] of [...partition.cells, ...cells]) {
            Object.assign(row, { [name]: value, [`${name}_ttl`]: ttl });
          }
          return row;
        })
        .filter((row) =>
          this.shape.columns.every((column) => meets(column, row[column.name], where[column.name])),
        )
        .slice(0, perPartitionLimit);
    });
  }

  /** A compact table's row may lack its last clustering values. It then precedes those that start like it. */
  #compareClustering(a, b) {
    const types = this.clusteringKey.map(({ type, isDescending }) => ({
      compare: (x, y) => type.compare(x, y) * (isDescending ? -1 : 1),
    }));
    const values = (key) => names(this.clusteringKey).map((name) => key[name]);
    return compareInTurn((i) => types[i], values(a), values(b));
  }
}

function entryOf(entries, input, columns) {
  const id = keyOf(input, columns);
  if (!entries.has(id)) entries.set(id, { key: pick(input, columns), cells: new Map(), rows: new Map() });
  return entries.get(id);
}

export function meets(column, cell, condition = {}) {
  return Object.entries(condition).every(([op, operand]) => holds(column, cell, op, operand));
}

function holds({ kind, type }, cell, op, operand) {
  if (operand === null) return (cell === null) === (op === 'eq');
  if (cell === null) return false;
  // A partition is found by its bytes.
  const equals = (value) =>
    kind === 'partition' ? show(cell) === show(value) : type.compare(cell, value) === 0;
  const has = (items, itemType) => [...items].some((item) => itemType.compare(item, operand) === 0);
  return {
    eq: () => equals(operand),
    ne: () => !equals(operand),
    in: () => operand.some(equals),
    gt: () => type.compare(cell, operand) > 0,
    gte: () => type.compare(cell, operand) >= 0,
    lt: () => type.compare(cell, operand) < 0,
    lte: () => type.compare(cell, operand) <= 0,
    contains: () => has(cell.values(), type.element),
    containsKey: () => has(cell.keys(), type.key),
  }[op]();
}
