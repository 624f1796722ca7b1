import { ArgumentError, ValueError } from '../../errors.js';
import { showPlace } from '../file-error.js';
import type { RecordScanner } from '../scanning/record-scanner.js';
import { routeFields } from './csv-fields.js';
import { type Cursor, openCursor, openLoadCursor, type RecordSyntax } from './cursor.js';
import type { FieldMatcher, MatchOptions, Route } from './field-matcher.js';
import type { SlotsOf } from './field-reader.js';
import type { Input } from './input.js';
import { parseRecord } from './json-fields.js';
import type { Layout } from './layout.js';
import { detectLayout } from './layout-detection.js';
import type { LoadOptions } from './options.js';

const SAMPLE_ROWS = 2000;

/** An input whose layout is known, and whose fields have their routes. */
export class SourceFile {
  /** Returns `undefined` if the input is empty. */
  static async open(
    input: Input,
    matcher: FieldMatcher,
    options: LoadOptions,
  ): Promise<SourceFile | undefined> {
    const layout = await detectLayout(input, matcher, options);
    if (!layout) return undefined;
    const routes = layout.format === 'csv' ? routeFields(input.name, layout, matcher) : [];
    const file = new SourceFile(input, layout, routes, matcher, options);
    if (layout.format === 'json') await file.routeKeys(routes);
    return file;
  }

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

  /** Whether a record is likely to start after each line end, so that threads can share the input. */
  get hasLines(): boolean {
    return this.layout.format === 'csv' || this.layout.shape === 'lines';
  }

  get syntax(): RecordSyntax {
    const { layout, routes, input, options } = this;
    const nullRules = { spellings: options.null ?? [], value: options.empty === 'delete' ? null : undefined };
    return { name: input.name, layout, routes, nullRules, parquetColumns: input.parquet?.names };
  }

  get matchOptions(): MatchOptions {
    const { map, ignore, ttl, timestamp } = this.options;
    return { map, ignore, ttl, timestamp };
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

  /** Calls `visit` on the first records. Bad records are ignored here, and reported when they are loaded. */
  async sample(scanner: RecordScanner, visit: () => void, rows = SAMPLE_ROWS): Promise<void> {
    const { head, isWhole } = await this.input.head();
    scanner.push(head);
    if (isWhole) scanner.finish();
    const next = (): boolean => {
      try {
        return scanner.next();
      } catch {
        return false;
      }
    };
    for (let row = 0; row < rows && next(); row++) ignoreValueErrors(visit);
  }

  /** Routes the keys of the first rows. An unmatched key in most of them fails the load, not each row in turn. */
  private async routeKeys(routes: (Route | undefined)[]): Promise<void> {
    const { input, matcher } = this;
    const { scanner } = this.cursor(() => []);
    const keys = new Map(input.parquet?.columns.map(({ name }) => [name, Infinity]));
    let rows = 0;
    await this.sample(scanner, () => {
      for (const key of parseRecord(scanner).keys()) keys.set(key, (keys.get(key) ?? 0) + 1);
      rows++;
    });
    for (const [key, count] of keys) {
      const route = matcher.route(key);
      if (route) routes.push(route);
      else if (matcher.table && count * 2 > rows) {
        throw new ArgumentError(`${showPlace({ file: input.name })}: ${matcher.explainUnmatched(key)}`);
      }
    }
  }
}

export function ignoreValueErrors(visit: () => void): void {
  try {
    visit();
  } catch (error) {
    if (!(error instanceof ValueError)) throw error;
  }
}
