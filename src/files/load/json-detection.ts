// Tells JSON from CSV, and the shapes of JSON apart, by a file's name and first lines.
import type { JsonShape } from '../scanning/json-scanner.js';
import type { LoadOptions } from './options.js';

/** Whether a file that begins with these whole lines is certainly JSON Lines. */
export function isJsonLines(file: string, text: string, options: LoadOptions): boolean {
  const lines = firstLines(text, 0, options.comment);
  const isJsonFormat = options.format?.startsWith('json') ?? isJson(lines, extensionOf(file), options);
  return isJsonFormat && /^\{[^\0]*\},?$/.test(lines[0]?.trim() ?? '');
}

export function firstLines(text: string, skipLines: number, comment?: string): string[] {
  return text
    .split(/\r\n?|\n/, comment === undefined ? skipLines + 100 : undefined)
    .slice(skipLines)
    .filter((line) => line.trim() !== '' && (comment === undefined || !line.startsWith(comment)));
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

/** The keys that lead to the outermost array of objects in an object, of which `head` may be only the start. */
export function arrayOfObjectsIn(head: Buffer): string[] | undefined {
  const text = head.toString('utf8', 0, 1 << 16);
  const path: (string | undefined)[] = [];
  let found: string[] | undefined;
  for (const [token, key] of text.matchAll(/"([^"\\]*(?:\\.[^"\\]*)*)"\s*:?|\[\s*\{|[[\]{}]/g)) {
    if (token.startsWith('"')) {
      if (token.endsWith(':')) path[path.length - 1] = key;
    } else if (token === '}' || token === ']') {
      path.pop();
    } else {
      const isArrayOfObjects = token.length > 1;
      const isOutermost = path.length > 0 && path.length < (found?.length ?? Infinity);
      if (isArrayOfObjects && isOutermost && !path.includes(undefined)) found = [...path] as string[];
      path.push(...(isArrayOfObjects ? [undefined, undefined] : [undefined]));
    }
  }
  return found;
}
