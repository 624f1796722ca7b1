import { compileFieldCopier, type FieldCopier } from './compiled-rows.js';
import { readsFields } from './default-mapper.js';
import type { Mapper } from './mapper.js';
import type { ValueSource } from './selectors.js';

// Rows whose property names never repeat must not fill the memory.
const MAX_REMEMBERED_PROPERTIES = 4096;

// After this many consecutive rows with the same fields, the rest are likely to have them too.
const COMPILE_AFTER_ROWS = 500;

/** The source that a property supplies the value for. */
interface Match {
  readonly property: string;
  /** The index of the source, or -1 if there is none. */
  readonly source: number;
  /** Whether the property has the column's exact name, and so wins over any other property for that column. */
  readonly exact: boolean;
}

/** Finds the sources' values in the rows of one mapper, learning property names as they appear. */
export class PropertyReader {
  /** Some property feeds a column of another name, and so would go elsewhere if a column of its own name were added. */
  hasInexactMatch = false;
  /** The fields that many rows in a row have had, if they supply every source. */
  usualFields: readonly Match[] | undefined = undefined;
  /** For each source, the properties that can feed it, the exact name first. */
  private readonly candidates: string[][];
  private readonly matches = new Map<string, Match>();
  /** The matches of the last row's fields, in its order. The next row is likely to have the same. */
  private readonly recent: (Match | undefined)[] = [];
  private readonly readsFields: boolean;
  private sameFieldsCount = 0;
  private copier: FieldCopier | undefined;

  constructor(
    readonly mapper: Mapper<unknown>,
    private readonly sources: readonly ValueSource[],
    private readonly tableColumns: readonly string[],
    /** Called for each property that matches no column, when it is first seen. */
    private readonly onUnmatched?: (property: string) => void,
  ) {
    this.readsFields = readsFields(mapper);
    this.candidates = sources.map(({ column, from }) => {
      if (from !== undefined) return [String(from)];
      return column !== undefined && mapper.column(column, tableColumns) === column ? [column] : [];
    });
  }

  read(row: object, values: unknown[]): void {
    if (this.usualFields && this.copier!(row, values)) return;
    this.clear(values);
    // `readFields` sees every property name. For a mapper that does not use it, the names must be listed here.
    if (this.onUnmatched && !this.readsFields) this.learn(row);
    if (this.readsFields && (this.usualFields || !this.copier?.(row, values))) {
      this.readFields(row as Record<string, unknown>, values);
    }
    // A row can have a property that earlier rows lacked, so a missing value starts a search for new names.
    if (!this.fillGaps(row, values) && this.learn(row)) this.fillGaps(row, values);
  }

  isUnmatched(property: string): boolean {
    const { mapper, sources, tableColumns } = this;
    const column = mapper.column(property, tableColumns);
    const isColumn = column !== undefined && tableColumns.includes(column);
    return !isColumn && !sources.some(({ from }) => from === property);
  }

  /** Matches the row's new property names. Returns whether any of them supplies a source. */
  learn(row: object): boolean {
    let learnt = false;
    for (const property of this.mapper.properties(row)) {
      if (!this.matches.has(property) && this.match(property).source >= 0) learnt = true;
    }
    return learnt;
  }

  private clear(values: unknown[]): void {
    for (let i = 0; i < this.candidates.length; i++) values[i] = undefined;
  }

  /** Inside `for…in`, V8 reads `row[property]` by its position. That is nearly twice as fast as by name. */
  private readFields(row: Record<string, unknown>, values: unknown[]): void {
    const { recent } = this;
    if (this.copier) this.clear(values);
    let position = 0;
    for (const property in row) {
      let match = recent[position];
      if (match?.property !== property) {
        match = recent[position] = this.match(property);
        this.sameFieldsCount = 0;
      }
      position++;
      if (match.source < 0) continue;
      const value = row[property];
      if (value !== undefined && (match.exact || values[match.source] === undefined)) {
        values[match.source] = value;
      }
    }
    if (++this.sameFieldsCount === COMPILE_AFTER_ROWS && !this.copier) {
      const fields = recent.slice(0, position) as Match[];
      this.copier = copierFor(fields, row);
      const supplied = fields.filter(({ source }) => source >= 0).length;
      if (this.copier && supplied === this.sources.length) this.usualFields = fields;
    }
  }

  /** Asks the mapper for the missing values. Returns whether every source now has one. */
  private fillGaps(row: object, values: unknown[]): boolean {
    const { candidates, mapper } = this;
    let complete = true;
    for (let i = 0; i < candidates.length; i++) {
      if (values[i] !== undefined) continue;
      const properties = candidates[i]!;
      for (let j = 0; j < properties.length && values[i] === undefined; j++) {
        values[i] = mapper.get(row, properties[j]!);
      }
      if (values[i] === undefined) complete = false;
    }
    return complete;
  }

  private match(property: string): Match {
    const known = this.matches.get(property);
    if (known) return known;
    const column = this.mapper.column(property, this.tableColumns);
    const byName = this.sources.findIndex((each) => each.from === undefined && each.column === column);
    const source = byName >= 0 ? byName : this.sources.findIndex((each) => each.from === property);
    const match = { property, source, exact: property === column };
    if (byName >= 0 && !match.exact) this.hasInexactMatch = true;
    if (this.candidates[source]?.includes(property) === false) this.candidates[source].push(property);
    if (this.matches.size < MAX_REMEMBERED_PROPERTIES) this.matches.set(property, match);
    if (source < 0 && this.onUnmatched && this.isUnmatched(property)) this.onUnmatched(property);
    return match;
  }
}

/**
 * Returns `undefined` where only the loop is correct: if two fields supply one source, or a field has an inherited name
 * such as `constructor`. A field with a getter would be called twice for a row that turns out to have other fields.
 */
function copierFor(fields: readonly Match[], row: object): FieldCopier | undefined {
  const sources = fields.flatMap(({ source }) => (source < 0 ? [] : source));
  const isPlainField = ({ property }: Match): boolean =>
    !(property in {}) && 'value' in (Object.getOwnPropertyDescriptor(row, property) ?? {});
  const isPlain = new Set(sources).size === sources.length && fields.every(isPlainField);
  return isPlain ? compileFieldCopier(fields) : undefined;
}
