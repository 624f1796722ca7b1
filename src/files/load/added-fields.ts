// Fields that a row does not have itself: those in the names of its file's folders, and those of option "set".
import { hash, randomUUID } from 'node:crypto';
import path from 'node:path';
import { ArgumentError, ValueError } from '../../errors.js';
import { partitionValuesIn } from '../../paths/index.js';
import type { RecordScanner } from '../scanning/record-scanner.js';
import type { FieldMatcher, Route } from './field-matcher.js';
import type { FieldReader, SlotsOf } from './field-reader.js';
import type { Input } from './input.js';
import type { LoadOptions } from './options.js';

const FUNCTIONS = {
  uuid: 'uuid',
  timeuuid: 'timeuuid',
  now: 'timestamp',
  line: 'bigint',
  file: 'text',
} as const;
export type SetFunction = keyof typeof FUNCTIONS;

// A version 1 UUID counts 100 ns from the start of the Gregorian calendar.
const GREGORIAN_MS = 12_219_292_800_000n;

/** It is plain data, so that a worker thread can add the same. */
export interface AddedField {
  readonly name: string;
  readonly route: Route;
  readonly origin: 'folder' | 'constant' | SetFunction;
  /** The value, as a file would spell it. For a UUID it is the seed, and for a line the number of lines before the input. */
  readonly text: string | null;
  readonly startedAt: number;
}

export interface AddingContext {
  readonly matcher: FieldMatcher;
  readonly options: LoadOptions;
  /** When the first run of the load began, in milliseconds since 1970. */
  readonly startedAt: number;
}

/** The input's own fields win over a folder's: in JSON Lines, row by row. */
export async function addedFieldsOf(
  input: Input,
  {
    routes: own,
    isOpenEnded,
  }: { readonly routes: readonly (Route | undefined)[]; readonly isOpenEnded: boolean },
  context: AddingContext,
): Promise<AddedField[]> {
  const { matcher, options, startedAt } = context;
  const taken = new Set(own.map((route) => route?.column));
  const added: AddedField[] = [];
  for (const [name, given] of Object.entries(options.set ?? {})) {
    const column = matcher.columnToSet(name);
    if (taken.has(column)) {
      throw new ArgumentError(
        `Option "set" names column "${column}", for which ${input.name} has a field. Leave out the one, or the other with option "ignore".`,
      );
    }
    taken.add(column);
    const type = matcher.table?.columns.find((each) => each.name === column)?.type.kind;
    const origin = originOf(given, type === 'timeuuid' || type === 'uuid');
    const text = await textFor(origin, given, column, input, context);
    added.push({ name: column, route: { column, times: [] }, origin, text, startedAt });
  }
  for (const { name, value } of partitionValuesIn(path.dirname(input.name))) {
    const route = matcher.routeFolder(name, value);
    const isSet = added.some((field) => field.route.column === route?.column);
    if (!route || (route.column !== undefined && (isOpenEnded ? isSet : taken.has(route.column)))) continue;
    const isNull = value === null || options.null?.includes(value);
    added.push({ name, route, origin: 'folder', text: isNull ? null : value, startedAt });
  }
  return added;
}

/** In a column of UUIDs, `now()` means what it does in CQL. */
function originOf(given: string, isUuidColumn: boolean): AddedField['origin'] {
  const name = /^(\w+)\(\)$/.exec(given)?.[1]?.toLowerCase();
  if (name === undefined) return 'constant';
  if (Object.hasOwn(FUNCTIONS, name)) {
    return name === 'now' && isUuidColumn ? 'timeuuid' : (name as SetFunction);
  }
  const known = Object.keys(FUNCTIONS).map((each) => `${each}()`);
  throw new ArgumentError(
    `Option "set" has ${given}, which is not one of ${known.join(', ')}. To store it as text, put it in single quotes.`,
  );
}

async function textFor(
  origin: AddedField['origin'],
  given: string,
  column: string,
  input: Input,
  context: AddingContext,
): Promise<string> {
  switch (origin) {
    case 'uuid':
    case 'timeuuid': {
      // The same file gives the same UUIDs, so that a row that is sent again replaces itself.
      const content = input.size === undefined ? randomUUID() : await input.sha256();
      const settings = Object.entries(context.options.set!).sort();
      const place = [path.basename(input.name), partitionValuesIn(path.dirname(input.name)), input.copy];
      return hash('sha1', JSON.stringify([content, place, input.range?.start ?? 0, column, settings]));
    }
    case 'now':
      return new Date(context.startedAt).toISOString();
    case 'line':
      return String(await input.lineInFile(0));
    case 'file':
      return input.name;
    default:
      return given.replace(/^'(\w+\(\))'$/, '$1');
  }
}

/** The type of a new column for the field, unless that is to be inferred. */
export function declaredTypeOf({ origin }: AddedField): string | undefined {
  return origin === 'folder' || origin === 'constant' ? undefined : FUNCTIONS[origin];
}

export function isUuid({ origin }: AddedField): boolean {
  return origin === 'uuid' || origin === 'timeuuid';
}

export function differsByRow(field: AddedField): boolean {
  return isUuid(field) || field.origin === 'line';
}

/** The fields that a rejects file must hold, as they would be other ones if they were taken from that file. */
export function valuesOfPlace(
  added: readonly AddedField[],
  line: number,
): [name: string, value: string | null][] {
  return added
    .filter(({ origin }) => origin === 'folder' || origin === 'file' || origin === 'line')
    .map(({ name, origin, text }) => [name, origin === 'line' ? String(Number(text) + line) : text]);
}

/** `wrap` turns a value's text into the form that the reader's user takes. */
export function withAddedFields(
  reader: FieldReader,
  scanner: RecordScanner,
  added: readonly AddedField[],
  slotsOf: SlotsOf,
  wrap: (text: string) => unknown,
  nullValue: null | undefined,
): FieldReader {
  if (added.length === 0) return reader;
  const bindings = added.flatMap((field) =>
    slotsOf(field.route).map(({ index, isVerbatim }) => {
      const isNull = field.text === null || (field.text === '' && !isVerbatim);
      return {
        field,
        index,
        constant: isNull ? nullValue : wrap(field.text),
        isConstant: !differsByRow(field),
      };
    }),
  );
  return {
    own: reader,
    fill(values) {
      reader.fill(values);
      for (const { field, index, constant, isConstant } of bindings) {
        if (values[index] === undefined || values[index] === null) {
          values[index] = isConstant ? constant : wrap(generate(field, scanner));
        } else if (field.origin !== 'folder') {
          throw new ValueError(`The row has a value for "${field.name}", which option "set" gives too.`);
        }
      }
    },
  };
}

function generate(
  { origin, text, startedAt }: AddedField,
  { line, previousLine, records }: RecordScanner,
): string {
  if (origin === 'line') {
    if (line !== previousLine) return String(Number(text) + line);
    throw new ValueError(
      'The row starts on the same line as the one before, so line() cannot tell them apart. Use uuid().',
    );
  }
  const hex = hash('sha1', `${text!} ${records}`);
  const tail = `${'89ab'[parseInt(hex[16]!, 16) & 3]!}${hex.slice(17, 20)}-${hex.slice(20, 32)}`;
  if (origin === 'uuid') return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-5${hex.slice(13, 16)}-${tail}`;
  const ticks = ((BigInt(startedAt) + GREGORIAN_MS) * 10_000n + BigInt(records))
    .toString(16)
    .padStart(15, '0');
  return `${ticks.slice(7)}-${ticks.slice(3, 7)}-1${ticks.slice(0, 3)}-${tail}`;
}
