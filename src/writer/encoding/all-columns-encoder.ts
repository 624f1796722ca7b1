import {
  changedWhileInUse,
  columnNames,
  displayTable,
  hasColumnsOf,
  type PreparedStatement,
  type TableSchema,
} from '../../cluster/index.js';
import type { Mapper } from '../../mapping/index.js';
import type { ByteWriter } from '../../protocol/index.js';
import type { WriteKind } from '../write-kinds.js';
import type { Draft, RowEncoder } from './draft.js';
import type { ObjectEncoder } from './object-encoder.js';
import type { WritePlan } from './write-plan.js';

// Rows whose property names never repeat must not each wait for the schema, nor each draw a warning.
const MAX_WARNINGS = 50;

/** The properties that a fresh schema has shown to match no column. Short saves would otherwise each read it again. */
const confirmedUnmatched = new WeakMap<TableSchema, Set<string>>();

/**
 * For a save that names no columns, and so is meant to store every property. When a property matches no column,
 * the row waits until the schema has been read again. If the column has been added it is saved, and if not the user is warned.
 */
export class AllColumnsEncoder implements RowEncoder {
  readonly kind: WriteKind;
  private current: ObjectEncoder;
  private unmatchedInFirstRow: readonly string[] | undefined;
  /** The properties that match no column of `current`, with the mappers that name them. */
  private readonly known = new Map<string, Mapper<unknown>>();
  private readonly dropped = new Set<string>();
  /** The cluster's `schemaEpoch` at the last check. */
  private checkedAt: number;
  private warningsGiven = 0;

  constructor(
    private readonly first: ObjectEncoder,
    private readonly planFor: (table: TableSchema) => WritePlan,
  ) {
    this.kind = first.kind;
    this.current = first;
    this.checkedAt = first.cluster.schemas.epoch;
  }

  get table(): TableSchema {
    return this.current.table;
  }

  get statements(): readonly PreparedStatement[] {
    return this.first.statements;
  }

  get unmatched(): readonly string[] {
    return this.unmatchedInFirstRow ?? [];
  }

  encode(input: unknown, index: number, draft: Draft): Promise<void> | undefined {
    const { current } = this;
    const { extractor } = current;
    if (!this.isCheckDue() && current.encodeIfUsual(input, index, draft)) return undefined;
    // An added column would shift the positions in an array.
    if (Array.isArray(input)) {
      this.first.encode(input, index, draft);
      return undefined;
    }
    current.extract(input);
    const found = extractor.takeNewUnmatched();
    const check = found || this.isCheckDue() ? this.checkIfNeeded(found) : undefined;
    if (check) return check;
    this.unmatchedInFirstRow ??= extractor.unmatchedIn(input as object);
    current.append(index, draft);
    return undefined;
  }

  snapshot(input: unknown): unknown {
    return this.current.snapshot(input);
  }

  locateTimestamp(statement: number, bytes: ByteWriter, start: number): number {
    return this.first.locateTimestamp(statement, bytes, start);
  }

  describe(bytes: Buffer): unknown {
    return this.first.describe(bytes);
  }

  finalWarnings(): string[] {
    const later = [...this.dropped].filter((name) => !this.unmatched.includes(name));
    return [
      ...this.first.finalWarnings(),
      ...later.map((name) => `Property "${name}" of a later row matched no column, and was not saved.`),
    ];
  }

  /** The schema has changed, and some property may have gained a column of its own by that. */
  private isCheckDue(): boolean {
    const hasCandidates = this.known.size > 0 || this.current.extractor.hasInexactMatch;
    return hasCandidates && this.checkedAt !== this.first.cluster.schemas.epoch;
  }

  private checkIfNeeded(found: ReadonlyMap<string, Mapper<unknown>> | undefined): Promise<void> | undefined {
    const { known } = this;
    const isListening = this.warningsGiven < MAX_WARNINGS;
    const unseen = found && isListening ? [...found].filter(([name]) => !known.has(name)) : [];
    if (unseen.length === 0 && this.checkedAt === this.first.cluster.schemas.epoch) return undefined;
    for (const [name, mapper] of unseen) known.set(name, mapper);
    return this.check(unseen.map(([name]) => name));
  }

  private async check(unseen: readonly string[]): Promise<void> {
    const { known, current } = this;
    this.checkedAt = current.cluster.schemas.epoch;
    const table = await this.readSchema(unseen);
    const columns = columnNames(current.table.columns);
    if (table.columns.some(({ name }) => !columns.includes(name))) {
      // Every request still names the earlier statements.
      if (!hasColumnsOf(table, current.table)) {
        throw changedWhileInUse(table, 'a column was dropped or renamed.');
      }
      this.current = await current.forPlan(table, this.planFor(table));
      for (const name of known.keys()) if (this.matches(name, table)) known.delete(name);
    }
    const unmatched = unseen.filter((name) => known.has(name));
    if (unmatched.length > 0) this.warn(unmatched);
  }

  private async readSchema(unseen: readonly string[]): Promise<TableSchema> {
    const { cluster, table: name, maxWaitMs } = this.current;
    const cached = await cluster.schemas.table(name, maxWaitMs);
    const confirmed = confirmedUnmatched.get(cached) ?? new Set();
    const doubtful = unseen.filter((each) => !this.matches(each, cached) && !confirmed.has(each));
    if (doubtful.length === 0) return cached;

    // The event that announces another client's change may still be on its way.
    const hasAny = (table: TableSchema): boolean => doubtful.some((each) => this.matches(each, table));
    const fresh = await cluster.schemas.freshTable(name, hasAny, maxWaitMs);
    if (confirmed.size > 1000) confirmed.clear();
    for (const each of doubtful) if (!this.matches(each, fresh)) confirmed.add(each);
    confirmedUnmatched.set(cached, confirmed);
    return fresh;
  }

  private matches(property: string, table: TableSchema): boolean {
    const columns = columnNames(table.columns);
    const column = this.known.get(property)!.column(property, columns);
    return column !== undefined && columns.includes(column);
  }

  private warn(properties: readonly string[]): void {
    const { cluster, table } = this.current;
    for (const name of properties) this.dropped.add(name);
    const names = properties.map((name) => `"${name}"`).join(', ');
    const [subject, verb] =
      properties.length > 1 ? [`Properties ${names} match`, 'are'] : [`Property ${names} matches`, 'is'];
    const isLast = ++this.warningsGiven === MAX_WARNINGS;
    cluster.warnings.emit(
      `${subject} no column of ${displayTable(table)}, and ${verb} not saved. ` +
        (isLast ? 'This save reports no further ones.' : 'If that is meant, name the "columns" to save.'),
    );
  }
}
