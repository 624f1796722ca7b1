import { CsvScanner } from '../scanning/csv-scanner.js';
import { JsonScanner } from '../scanning/json-scanner.js';
import type { RecordScanner } from '../scanning/record-scanner.js';
import { textOf } from '../values/index.js';
import { type AddedField, withAddedFields } from './added-fields.js';
import { CsvFields } from './csv-fields.js';
import type { FieldMatcher, Route } from './field-matcher.js';
import type { FieldReader, NullRules, Slot, SlotsOf } from './field-reader.js';
import { JsonFields } from './json-fields.js';
import { JsonTokens } from './json-tokens.js';
import { ParquetFields } from './parquet-fields.js';
import { ParquetScanner } from '../scanning/parquet-scanner.js';
import type { Layout } from './layout.js';

/** A scanner, and the reader of the fields of its current record. */
export interface Cursor {
  readonly scanner: RecordScanner;
  readonly fields: FieldReader;
}

/** How the records of one input are read. It is plain data, so that a worker thread can read them in the same way. */
export interface RecordSyntax {
  readonly name: string;
  readonly layout: Layout;
  /** The route of each field. For JSON, these are the routes of the keys in the first rows. */
  readonly routes: readonly (Route | undefined)[];
  readonly nullRules: NullRules;
  readonly added?: readonly AddedField[];
  /** The names of the columns, if the input is Parquet. */
  readonly parquetColumns: readonly string[] | undefined;
}

/** A cursor over an input's `chunks`, which gives a Text for each value of CSV, and otherwise a Json. */
export function openCursor(syntax: RecordSyntax, matcher: FieldMatcher, slotsOf: SlotsOf): Cursor {
  return adding(ownFields(syntax, matcher, slotsOf), syntax, slotsOf, textOf);
}

/** A cursor over an input's `records`, which gives values in the cheapest form that a ColumnWriter takes. */
export function openLoadCursor(syntax: RecordSyntax, matcher: FieldMatcher, slotsOf: SlotsOf): Cursor {
  return adding(ownFieldsToLoad(syntax, matcher, slotsOf), syntax, slotsOf, (text) => text);
}

function adding(
  { scanner, fields }: Cursor,
  { added = [], nullRules }: RecordSyntax,
  slotsOf: SlotsOf,
  wrap: (text: string) => unknown,
): Cursor {
  return { scanner, fields: withAddedFields(fields, scanner, added, slotsOf, wrap, nullRules.value) };
}

function ownFields(
  { name, layout, routes, nullRules }: RecordSyntax,
  matcher: FieldMatcher,
  slotsOf: SlotsOf,
): Cursor {
  if (layout.format === 'csv') {
    const scanner = new CsvScanner(name, layout.syntax);
    return { scanner, fields: new CsvFields(scanner, routes, slotsOf, nullRules) };
  }
  const scanner = new JsonScanner(name, layout.shape, layout.skipLines + 1, layout.comment);
  return { scanner, fields: new JsonFields(scanner, matcher, slotsOf, nullRules) };
}

function ownFieldsToLoad(syntax: RecordSyntax, matcher: FieldMatcher, slotsOf: SlotsOf): Cursor {
  const { name, layout, nullRules, parquetColumns } = syntax;
  const slotsOfKey = (key: string): readonly Slot[] | undefined => {
    const route = matcher.route(key);
    return route && slotsOf(route);
  };
  if (parquetColumns) {
    const scanner = new ParquetScanner(name);
    const columns = parquetColumns.map((column) => ({ name: column, slots: slotsOfKey(column) ?? [] }));
    return { scanner, fields: new ParquetFields(scanner, columns, nullRules) };
  }
  if (layout.format === 'csv') {
    const scanner = new CsvScanner(name, layout.syntax);
    return { scanner, fields: new CsvFields(scanner, syntax.routes, slotsOf, nullRules, true) };
  }
  const { scanner, fields } = ownFields(syntax, matcher, slotsOf);
  const tokens = new JsonTokens(scanner, slotsOfKey, nullRules);
  const fill = (values: unknown[]): void => {
    if (!tokens.fill(values)) fields.fill(values);
  };
  return { scanner, fields: { fill } };
}
