import { ArgumentError, ValueError } from '../../errors.js';
import { showPlace } from '../../disk/index.js';
import { type CsvScanner, NOT_SHORT } from '../scanning/csv-scanner.js';
import { BACKSLASH, SPACE, TAB } from '../scanning/record-scanner.js';
import { Text } from '../values/index.js';
import type { FieldMatcher, Route } from './field-matcher.js';
import {
  type FieldReader,
  isBlankText,
  isNullSpelling,
  type NullRules,
  type Slot,
  type SlotsOf,
} from './field-reader.js';
import type { CsvLayout } from './layout.js';

export interface Padding {
  readonly line: number;
  readonly field: number;
}

const HASH = 0x23;
const INTEGER_KINDS = new Set<Slot['kind']>(['int', 'bigint', 'counter']);

interface Binding {
  readonly field: number;
  readonly index: number;
  readonly isVerbatim: boolean;
  readonly takesNumber: boolean;
  readonly text: Text;
}

/** Returns a route for each field. A field without a name has no route, and must be empty in every row. */
export function routeFields(
  file: string,
  { fields }: CsvLayout,
  matcher: FieldMatcher,
): (Route | undefined)[] {
  const fail = (problem: string): never => {
    throw new ArgumentError(`${showPlace({ file })}: ${problem}`);
  };
  const taken = new Map<string, string>();
  return fields.map((field, i) => {
    const route = matcher.route(field, i + 1);
    if (!route && field.trim() !== '') fail(matcher.explainUnmatched(field));
    const column = route?.column ?? route?.cellTime;
    if (column === undefined) return route;
    const name = `${i + 1} (${JSON.stringify(field)})`;
    if (taken.has(column)) {
      fail(
        `Fields ${taken.get(column)!} and ${name} both go to column "${column}". Leave one out with option "ignore".`,
      );
    }
    taken.set(column, name);
    return route;
  });
}

export class CsvFields implements FieldReader {
  /** The first unquoted text field that had spaces around it. */
  firstPadded: Padding | undefined;
  /** The line of the first text that is `\N`, in a file that is not read as a dump. */
  firstNullMark: number | undefined;
  private readonly bindings: readonly Binding[];
  private readonly unnamed: readonly number[];
  /** The number of fields that every row must have. The later ones have no route, and may be missing. */
  private readonly requiredFields: number;
  private readonly nulls: readonly Buffer[];

  constructor(
    private readonly scanner: CsvScanner,
    private readonly routes: readonly (Route | undefined)[],
    slotsOf: SlotsOf,
    private readonly nullRules: NullRules,
    /** Whether a short integer may be given as a number, if its column takes integers. */
    givesNumbers = false,
  ) {
    const mayBeNull = nullRules.spellings.some((spelling) => /^-?\d+$/.test(spelling));
    this.bindings = routes.flatMap((route, field) =>
      (route ? slotsOf(route) : []).map((slot) => ({
        field,
        index: slot.index,
        isVerbatim: slot.isVerbatim,
        takesNumber: givesNumbers && !mayBeNull && INTEGER_KINDS.has(slot.kind),
        text: new Text(),
      })),
    );
    this.unnamed = [...routes.keys()].filter((field) => !routes[field]);
    this.requiredFields = routes.findLastIndex(Boolean) + 1;
    this.nulls = nullRules.spellings.map((spelling) => Buffer.from(spelling));
  }

  fill(values: unknown[]): void {
    const { scanner, bindings } = this;
    if (scanner.problem !== undefined) throw new ValueError(scanner.problem);
    if (scanner.count !== this.requiredFields || this.unnamed.length > 0) this.checkWidth();
    for (let i = 0; i < bindings.length; i++) {
      const binding = bindings[i]!;
      const number = binding.takesNumber ? scanner.shortInteger(binding.field) : NOT_SHORT;
      values[binding.index] = number === NOT_SHORT ? this.textOf(binding) : number;
    }
  }

  private textOf(binding: Binding): Text | NullRules['value'] {
    const { scanner, nullRules, nulls } = this;
    const { field, isVerbatim, text } = binding;
    if (scanner.isNullMark(field)) return nullRules.value;
    scanner.read(field, text);
    if (isVerbatim && scanner.isQuoted(field)) {
      return isBlankText(text, binding, nullRules, nulls) ? nullRules.value : text;
    }
    const { bytes, start, end } = text;
    if (start < end && (bytes[start]! <= SPACE || bytes[end - 1]! <= SPACE)) this.handlePadding(binding);
    const isBlank = text.start === text.end && !(isVerbatim && nullRules.emptyIsText);
    if (isBlank || isNullSpelling(text, nulls)) return nullRules.value;
    if (bytes[start] === BACKSLASH && end - start === 2 && String(text) === '\\N') {
      this.firstNullMark ??= scanner.line;
    }
    return text;
  }

  private handlePadding({ field, isVerbatim, text }: Binding): void {
    const { bytes } = text;
    let { start, end } = text;
    while (start < end && (bytes[start] === SPACE || bytes[start] === TAB)) start++;
    while (start < end && (bytes[end - 1] === SPACE || bytes[end - 1] === TAB)) end--;
    if (!isVerbatim) text.point(bytes, start, end);
    else if (end - start < text.end - text.start) this.firstPadded ??= { line: this.scanner.line, field };
  }

  private checkWidth(): void {
    const { scanner, requiredFields, routes } = this;
    const { count } = scanner;
    let last = count;
    while (last > routes.length && scanner.isEmpty(last - 1)) last--;
    if (count < requiredFields || last > routes.length) {
      const advice =
        scanner.bytes[scanner.start] === HASH ? ` If it is a comment, set option "comment" to '#'.` : '';
      throw new ValueError(
        `The row has ${count} ${count === 1 ? 'field' : 'fields'}, not ${routes.length}.${advice}`,
      );
    }
    const stray = this.unnamed.find((field) => field < count && !scanner.isEmpty(field));
    if (stray !== undefined) {
      const advice = 'Give its number to option "map" or option "ignore".';
      throw new ValueError(`Field ${stray + 1} has a value, but no name. ${advice}`);
    }
  }
}
