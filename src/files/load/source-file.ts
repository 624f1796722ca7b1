import { ArgumentError } from '../../errors.js';
import { showPlace } from '../../disk/index.js';
import type { RecordScanner } from '../scanning/record-scanner.js';
import { DIALECTS } from '../values/index.js';
import { type AddedField, addedFieldsOf, type AddingContext, differsByRow } from './added-fields.js';
import { routeFields } from './csv-fields.js';
import { type Cursor, openCursor, openLoadCursor, type RecordSyntax } from './cursor.js';
import type { FieldMatcher, MatchOptions, Route } from './field-matcher.js';
import type { SlotsOf } from './field-reader.js';
import type { Input } from './input.js';
import { arrayOfObjectsIn } from './json-detection.js';
import { parseRecord } from './json-fields.js';
import type { Layout } from './layout.js';
import { detectLayout } from './layout-detection.js';
import type { LoadOptions } from './options.js';
import { RowTally } from './row-tally.js';

const SAMPLE_ROWS = 2000;

/** An input whose layout is known, and whose fields have their routes. */
export class SourceFile {
  /** Returns `undefined` if the input is empty. */
  static async open(input: Input, context: AddingContext): Promise<SourceFile | undefined> {
    const { matcher, options } = context;
    const layout = await detectLayout(input, matcher, options);
    if (!layout) return undefined;
    const routes = layout.format === 'csv' ? routeFields(input.name, layout, matcher) : [];
    const file = new SourceFile(input, layout, routes, matcher, options);
    if (layout.format === 'json') await file.routeKeys(routes);
    file.added = await addedFieldsOf(input, file, context);
    return file;
  }

  added: readonly AddedField[] = [];

  private constructor(
    readonly input: Input,
    readonly layout: Layout,
    /** The route of each field. For JSON, these are the routes of the keys in the first rows. */
    readonly routes: readonly (Route | undefined)[],
    private readonly matcher: FieldMatcher,
    private readonly options: LoadOptions,
  ) {}

  get delimiter(): string | undefined {
    return this.layout.format === 'csv' ? this.layout.syntax.delimiter : undefined;
  }

  /** Whether later rows may have fields that the first ones lack. */
  get isOpenEnded(): boolean {
    return this.layout.format === 'json' && !this.input.parquet;
  }

  /** Whether a record is likely to start after each line end. */
  get hasLines(): boolean {
    return this.layout.format === 'csv' || this.layout.shape === 'lines';
  }

  /** Each row needs its place in the file, or the main thread's clock. */
  get needsOneThread(): boolean {
    const { preserve = [] } = this.options;
    return this.added.some(differsByRow) || (preserve.length > 0 && !preserve.includes('timestamp'));
  }

  get canBeShared(): boolean {
    return this.hasLines && !this.needsOneThread;
  }

  get syntax(): RecordSyntax {
    const { layout, routes, input, options, added } = this;
    const { dialect = 'standard', null: spellings = [] } = options;
    const nullRules = {
      spellings,
      value: options.empty === 'delete' ? null : undefined,
      appliesInQuotes: DIALECTS[dialect].quotesNull,
      emptyIsText: DIALECTS[dialect].dump !== undefined || (dialect === 'cqlsh' && spellings.length > 0),
    };
    return { name: input.name, layout, routes, nullRules, added, parquetColumns: input.parquet?.names };
  }

  get matchOptions(): MatchOptions {
    const { map, ignore, ignoreUnknown, ttl, timestamp, preserve } = this.options;
    return { map, ignore, ignoreUnknown, ttl, timestamp, preserve };
  }

  /** Whether a row can have a value for the column. */
  feeds(column: string): boolean {
    const routes = [...this.routes, ...this.added.map(({ route }) => route)];
    return this.isOpenEnded || routes.some((route) => route?.column === column);
  }

  cursor(slotsOf: SlotsOf): Cursor {
    return openCursor(this.syntax, this.matcher, slotsOf);
  }

  loadCursor(slotsOf: SlotsOf): Cursor {
    return openLoadCursor(this.syntax, this.matcher, slotsOf);
  }

  /** Gives the whole input to the scanner, and yields whenever that may have more records. */
  async *feed(scanner: RecordScanner): AsyncGenerator<void, void> {
    for await (const chunk of this.input.chunks()) {
      scanner.push(chunk);
      yield;
    }
    scanner.finish();
    yield;
  }

  /** Calls `visit` on the first records. Bad records are only counted here, and reported when they are loaded. */
  async sample(
    scanner: RecordScanner,
    visit: () => void,
    tally = new RowTally(),
    rows = SAMPLE_ROWS,
  ): Promise<void> {
    const { head, isWhole } = await this.input.head();
    scanner.push(head);
    if (isWhole) scanner.finish();
    const next = (): boolean => {
      try {
        return scanner.next();
      } catch (error) {
        tally.stopped(error);
        return false;
      }
    };
    for (let row = 0; row < rows && next(); row++) tally.attempt(scanner, visit);
  }

  /** Routes the keys of the first rows. An unmatched key in most of them fails the load, not each row in turn. */
  private async routeKeys(routes: (Route | undefined)[]): Promise<void> {
    const { input, matcher } = this;
    const { scanner } = this.cursor(() => []);
    const keys = new Map(input.parquet?.columns.map(({ name }) => [name, Infinity]));
    const tally = new RowTally();
    const countKeys = (): void => {
      for (const key of parseRecord(scanner).keys()) keys.set(key, (keys.get(key) ?? 0) + 1);
    };
    await this.sample(scanner, countKeys, tally);
    if (!matcher.table && keys.size === 0) tally.refuseHopelessLoad();
    const rows = tally.passed;
    const mayBeWrapper = rows <= 1 && !input.parquet && this.options.jsonPath === undefined;
    const path = mayBeWrapper ? arrayOfObjectsIn((await input.head()).head) : undefined;
    const wrapperAdvice =
      path &&
      `It is one JSON object. If the rows are in its array "${path.at(-1)!}", set option "jsonPath" to ${path.join('.')}`;
    for (const [key, count] of keys) {
      const route = matcher.route(key);
      if (route) routes.push(route);
      else if (matcher.table && count * 2 > rows) {
        const problem = [matcher.explainUnmatched(key), wrapperAdvice].filter(Boolean).join(' ');
        throw new ArgumentError(`${showPlace({ file: input.name })}: ${problem}`);
      }
    }
    if (path && !(matcher.table && matcher.isKnownName(path[0]!))) {
      this.options.onNote?.(`${input.name}: ${wrapperAdvice!}`);
    }
  }
}
