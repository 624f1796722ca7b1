import type { CsvSyntax } from '../scanning/csv-scanner.js';
import type { JsonShape } from '../scanning/json-scanner.js';
import { detectCsv } from './csv-detection.js';
import type { FieldMatcher } from './field-matcher.js';
import type { Input } from './input.js';
import type { LoadOptions } from './options.js';

interface CommonLayout {
  /** The lines that are passed over unread, a `sep=` line among them. */
  readonly skipLines: number;
  readonly findings: readonly string[];
}

export interface CsvLayout extends CommonLayout {
  readonly format: 'csv';
  /** Its first line is that of the first row. */
  readonly syntax: CsvSyntax;
  readonly fields: readonly string[];
  /** Excel's, or else empty. */
  readonly sepLine: string;
  /** As it stands in the file. */
  readonly header: Buffer | undefined;
}

export interface JsonLayout extends CommonLayout {
  readonly format: 'json';
  readonly shape: JsonShape;
}

/** Where the records of one input are, and how they are written. */
export type Layout = CsvLayout | JsonLayout;

const SHAPE_NAMES = { lines: 'JSON Lines', array: 'a JSON array', sequence: 'JSON objects' };

/** `undefined` if the input has nothing in it. */
export async function detectLayout(
  input: Input,
  matcher: FieldMatcher,
  options: LoadOptions,
): Promise<Layout | undefined> {
  if (input.range) return { format: 'json', shape: 'lines', skipLines: 0, findings: [SHAPE_NAMES.lines] };
  const { head, isWhole } = await input.head();
  if (input.parquet) return { format: 'json', shape: 'lines', skipLines: 0, findings: ['Parquet'] };
  const text = head.toString();
  if (isWhole && text.trim() === '') return undefined;

  const { skipLines = 0 } = options;
  const lines = firstLines(text, skipLines);
  const extension = extensionOf(input.name);
  const format = options.format ?? (isJson(lines, extension, options) ? 'json' : 'csv');
  if (format === 'csv' || format === 'tsv') {
    const delimiter = options.delimiter ?? (format === 'tsv' ? '\t' : undefined);
    return detectCsv({ file: input.name, head, isWhole, extension }, matcher, { ...options, delimiter });
  }
  const shape = shapeOf(lines);

  return { format: 'json', shape, skipLines, findings: [SHAPE_NAMES[shape]] };
}

/** Whether a file that begins with these whole lines is beyond doubt JSON Lines. */
export function isJsonLines(file: string, text: string, options: LoadOptions): boolean {
  const lines = firstLines(text, 0);
  const isJsonFormat = options.format?.startsWith('json') ?? isJson(lines, extensionOf(file), options);
  return isJsonFormat && /^\{[^\0]*\},?$/.test(lines[0]?.trim() ?? '');
}

function firstLines(text: string, skipLines: number): string[] {
  return text
    .split(/\r\n?|\n/, skipLines + 100)
    .slice(skipLines)
    .filter((line) => line.trim() !== '');
}

function extensionOf(file: string): string {
  return /\.(\w+)(?:\.gz)?$/i.exec(file)?.[1]?.toLowerCase() ?? '';
}

function isJson(lines: readonly string[], extension: string, options: LoadOptions): boolean {
  if (['json', 'jsonl', 'ndjson'].includes(extension)) return true;
  const isCsvByOption = [options.delimiter, options.header, options.fields].some(
    (each) => each !== undefined,
  );
  // A CSV file with no header may start with a collection, but that is then in quotes, or has other quotes inside.
  return !isCsvByOption && /^\s*(?:\[\s*\]\s*$|(?:\[\s*)?\{\s*["}])/.test(lines.slice(0, 3).join(' '));
}

/** By lines where that can be, as a broken record then cannot swallow the next. */
function shapeOf(lines: readonly string[]): JsonShape {
  const [first = '', second = '{'] = lines.map((line) => line.trim());
  if (first.startsWith('[')) return 'array';
  const spansLines = first.startsWith('{') && !/\},?$/.test(first) && !second.startsWith('{');
  return spansLines && lines.length > 1 ? 'sequence' : 'lines';
}
