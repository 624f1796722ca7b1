import { RoutingKey } from '../../cluster/index.js';
import { ArgumentError } from '../../errors.js';
import { defineTable, type TableDefinition } from '../../mapping/index.js';
import { hint } from '../../near-match.js';
import { formatType } from '../../protocol/index.js';
import {
  findName,
  type Json,
  JsonNumber,
  Text,
  textOf,
  TypeInference,
  unwrapExtendedJson,
} from '../values/index.js';
import { declaredTypeOf, isUuid } from './added-fields.js';
import type { SlotsOf } from './field-reader.js';
import type { CreateOptions, LoadOptions } from './options.js';
import { RowTally } from './row-tally.js';
import type { SourceFile } from './source-file.js';

// Each key takes eight bytes of memory.
const MAX_KEYS_COMPARED = 4_000_000;

/** Counts the rows whose key an earlier row had, by 52 bits of its hash. */
class DuplicateKeyCounter {
  private hashes = new Float64Array(1024);
  private count = 0;
  private readonly key = new RoutingKey();

  get isPartial(): boolean {
    return this.count === MAX_KEYS_COMPARED;
  }

  add(parts: readonly Text[]): void {
    if (this.isPartial) return;
    const key = this.key.begin(parts.length);
    for (const { bytes, start, end } of parts) key.add(bytes, start, end);
    if (!key.isStorable) return;
    if (this.count === this.hashes.length) {
      const larger = new Float64Array(this.count * 2);
      larger.set(this.hashes);
      this.hashes = larger;
    }
    const { high, low } = key.token();
    this.hashes[this.count++] = (high >> 11) * 2 ** 32 + (low >>> 0);
  }

  duplicates(): number {
    return this.hashes
      .subarray(0, this.count)
      .sort()
      .reduce((sum, hash, i, all) => sum + Number(hash === all[i - 1]), 0);
  }
}

/** Infers a table definition from every row of files, and from the first rows of streams. */
export async function inferFromFiles(
  sources: readonly SourceFile[],
  options: LoadOptions,
): Promise<TableDefinition> {
  const { create = {}, signal } = options;
  const columns = new Map<string, { index: number; inference: TypeInference; declared?: string }>();
  const slotsIn =
    (source: SourceFile): SlotsOf =>
    ({ column }) => {
      if (column === undefined) return [];
      const known = columns.get(column) ?? {
        index: columns.size,
        inference: new TypeInference(options, source.delimiter),
      };
      columns.set(column, known);
      return [{ index: known.index, isVerbatim: false }];
    };
  for (const source of sources) {
    // A generated UUID comes first, and so is the default key.
    const routes = [
      ...source.added.filter(isUuid),
      ...source.routes.map((route) => ({ route })),
      ...source.added,
    ];
    for (const { route } of routes) if (route) slotsIn(source)(route);
    for (const field of source.added) {
      const column = columns.get(field.route.column ?? '');
      if (column) column.declared ??= declaredTypeOf(field);
    }
    source.input.parquet?.columns.forEach(({ type }, i) => {
      const column = columns.get(source.routes[i]?.column ?? '');
      if (column) column.declared ??= formatType(type);
    });
  }
  if (columns.size === 0) throw new ArgumentError('The input has no fields to make columns of.');

  const keys = keysOf(create, [...columns.keys()]);
  const keySlots = [...keys.partitionKey, ...keys.clusteringKey.map(({ column }) => column)].map(
    (name) => columns.get(name)!.index,
  );
  const keyCounter = new DuplicateKeyCounter();
  const tally = new RowTally();
  let sawAll = true;
  for (const source of sources) {
    const { scanner, fields } = source.cursor(slotsIn(source));
    const values: unknown[] = [];
    const visit = (): void => {
      values.fill(undefined);
      fields.fill(values);
      for (const { index, inference, declared } of columns.values()) {
        const value = values[index];
        if (value === undefined || value === null || declared !== undefined) continue;
        if (value instanceof Text) inference.addText(value);
        else inference.addJson(value as Exclude<Json, null>);
      }
      const key = keySlots.map((index) => asText(values[index]));
      if (key.every((part) => part !== undefined)) keyCounter.add(key);
    };
    if (source.input.size === undefined) {
      await source.sample(scanner, visit, tally, Infinity);
      sawAll &&= (await source.input.head()).isWhole;
      continue;
    }
    const chunks = source.feed(scanner);
    while (!(await chunks.next()).done && !signal?.aborted) {
      while (scanner.next()) tally.attempt(scanner, visit);
    }
    source.input.bytesRead = 0;
  }

  tally.refuseHopelessLoad(options.maxErrors);
  const isGenerated = sources[0]!.added.some(
    (field) => isUuid(field) && keys.partitionKey.includes(field.name),
  );
  if (!isGenerated) checkKeyIsUnique(keyCounter, sawAll, keys.partitionKey, options);
  const types = new Map(
    Object.entries(create.types ?? {}).map(([name, type]) => [columnOf(name, [...columns.keys()]), type]),
  );
  const typed = [...columns].map(([name, { declared, inference }]) => {
    const given = types.get(name) ?? declared;
    for (const doubt of given === undefined ? inference.doubts(sawAll) : []) {
      options.onNote?.(`Column "${name}" ${doubt}`);
    }
    return [name, given ?? formatType(inference.type(sawAll))];
  });
  return defineTable(Object.fromEntries(typed) as Record<string, string>, keys);
}

function keysOf(
  { partitionKey, clusteringKey = [] }: CreateOptions,
  names: readonly string[],
): { partitionKey: string[]; clusteringKey: { column: string; order?: 'asc' | 'desc' }[] } {
  return {
    partitionKey: (partitionKey?.length ? partitionKey : names.slice(0, 1)).map((name) =>
      columnOf(name, names),
    ),
    clusteringKey: clusteringKey
      .map((key) => (typeof key === 'string' ? { column: key } : key))
      .map((key) => ({ ...key, column: columnOf(key.column, names) })),
  };
}

function columnOf(name: string, names: readonly string[]): string {
  const found = findName(name, names);
  if (found !== undefined) return found;
  throw new ArgumentError(
    `The input has no field "${name}".${hint(name, names) || ` It has ${names.join(', ')}.`}`,
  );
}

/**
 * Rows that share a key overwrite each other. That gets a note if the user chose the key, and is an error if we did.
 */
function checkKeyIsUnique(
  keyCounter: DuplicateKeyCounter,
  sawAll: boolean,
  partitionKey: readonly string[],
  options: LoadOptions,
): void {
  const duplicates = keyCounter.duplicates();
  const finding = `${duplicates} ${duplicates === 1 ? 'row has' : 'rows have'} the key of an earlier row`;
  if (options.create?.partitionKey?.length) {
    if (duplicates > 0) options.onNote?.(`${finding}, and will overwrite it.`);
  } else if (duplicates > 0 || !sawAll || keyCounter.isPartial) {
    throw new ArgumentError(
      `Choose a key with option "partitionKey" and option "clusteringKey". With "${partitionKey[0]!}" as the partition key, ` +
        `${duplicates > 0 ? finding : 'rows might overwrite each other: there are too many to check'}. ` +
        'If no field suits, set option "set" to id=uuid()',
    );
  }
}

function asText(value: unknown): Text | undefined {
  if (value instanceof Text) return value;
  const plain = unwrapExtendedJson(value)?.value ?? value;
  const text = plain instanceof JsonNumber ? plain.text : plain;
  if (typeof text !== 'string' && typeof text !== 'boolean') return undefined;
  return textOf(String(text));
}
