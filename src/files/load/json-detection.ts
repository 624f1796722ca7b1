// Tells JSON from CSV, and the shapes of JSON apart, by a file's name and first lines.
import type { JsonShape } from '../scanning/json-scanner.js';
import type { LoadOptions } from './options.js';

/** Whether a file that begins with these whole lines is certainly JSON Lines. */
export function isJsonLines(file: string, text: string, options: LoadOptions): boolean {
  const lines = firstLines(text, 0);
  const isJsonFormat = options.format?.startsWith('json') ?? isJson(lines, extensionOf(file), options);
  return isJsonFormat && /^\{[^\0]*\},?$/.test(lines[0]?.trim() ?? '');
}

export function firstLines(text: string, skipLines: number): string[] {
  return text
    .split(/\r\n?|\n/, skipLines + 100)
    .slice(skipLines)
    .filter((line) => line.trim() !== '');
}

export function extensionOf(file: string): string {
  return /\.(\w+)(?:\.gz)?$/i.exec(file)?.[1]?.toLowerCase() ?? '';
}

export function isJson(lines: readonly string[], extension: string, options: LoadOptions): boolean {
  if (['json', 'jsonl', 'ndjson'].includes(extension)) return true;
  const isCsvByOption = [options.delimiter, options.header, options.fields].some(
    (each) => each !== undefined,
  );
  // A CSV file with no header may start with a collection, but that is then in quotes, or has other quotes inside.
  return !isCsvByOption && /^\s*(?:\[\s*\]\s*$|(?:\[\s*)?\{\s*["}])/.test(lines.slice(0, 3).join(' '));
}

/** Prefers `lines` where possible, because a broken record then cannot swallow the next one. */
export function shapeOf(lines: readonly string[]): JsonShape {
  const [first = '', second = '{'] = lines.map((line) => line.trim());
  if (first.startsWith('[')) return 'array';
  const spansLines = first.startsWith('{') && !/\},?$/.test(first) && !second.startsWith('{');
  return spansLines && lines.length > 1 ? 'sequence' : 'lines';
}
