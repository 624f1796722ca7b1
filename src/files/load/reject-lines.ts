// How a failed record is written to a rejects file, so that the file loads as its source did.
import { recordAsJson } from '../parquet/record-cells.js';
import { CR, LF, SPACE } from '../scanning/record-scanner.js';
import { parseJson } from '../values/index.js';
import type { CsvLayout, Layout } from './layout.js';
import type { SourceFile } from './source-file.js';

export const LINE_END = Buffer.of(LF);

export function asLine(raw: Buffer, { layout, input }: SourceFile): Uint8Array {
  if (input.parquet) return recordAsJson(input.parquet.names, raw);
  // A record from an array may span lines. JSON has no line ends inside its strings.
  return layout.format === 'json' ? raw.map((byte) => (byte === LF || byte === CR ? SPACE : byte)) : raw;
}

/** Adds the fields that a row had from its place: at the end of CSV, or at the start of a JSON object that lacks them. */
export function withFields(
  line: Uint8Array,
  added: readonly [string, string | null][],
  { layout, syntax }: SourceFile,
): Uint8Array {
  if (added.length === 0) return line;
  if (layout.format === 'csv') {
    const nullText = layout.syntax.dump
      ? '\\N'
      : syntax.nullRules.emptyIsText
        ? syntax.nullRules.spellings[0]!
        : '';
    const fields = added.map(
      ([, value]) => layout.syntax.delimiter + (value === null ? nullText : csvField(value, layout)),
    );
    return Buffer.concat([line, Buffer.from(fields.join(''))]);
  }
  const text = Buffer.from(line).toString();
  const keys = keysOf(text);
  const members = added
    .filter(([name]) => !keys.includes(name))
    .map((pair) => pair.map((each) => JSON.stringify(each)).join(':'));
  if (!text.startsWith('{') || members.length === 0) return line;
  return Buffer.concat([
    Buffer.from(`{${members.join()}${/^\{\s*\}/.test(text) ? '' : ','}`),
    line.subarray(1),
  ]);
}

function keysOf(object: string): string[] {
  try {
    const parsed = parseJson(object);
    return parsed instanceof Map ? [...parsed.keys()] : [];
  } catch {
    return [];
  }
}

function csvField(value: string, { syntax: { delimiter, quote, backslash } }: CsvLayout): string {
  const isSpecial = (character: string): boolean => [delimiter, quote, '\r', '\n'].includes(character);
  const escaped = (special: (character: string) => boolean): string =>
    value.replace(/./gs, (character) =>
      character === '\\' || special(character) ? `\\${character}` : character,
    );
  if (backslash === 'everywhere') return escaped(isSpecial);
  if (quote === '' || (/^\S(?:.*\S)?$/.test(value) && !Array.from(value).some(isSpecial))) return value;
  return (
    quote +
    (backslash === 'nowhere' ? value.replaceAll(quote, quote + quote) : escaped((each) => each === quote)) +
    quote
  );
}

/**
 * What precedes the first record. Skipped lines are kept as blank ones, or loading with the same options would skip
 * rows.
 */
export function preambleOf(layout: Layout, addedNames: readonly string[]): Buffer {
  const skipped = Buffer.alloc(layout.skipLines, LF);
  if (layout.format === 'json') return skipped;
  return Buffer.concat([
    Buffer.from(layout.sepLine),
    skipped,
    ...(layout.header
      ? [
          layout.header,
          Buffer.from(addedNames.map((name) => layout.syntax.delimiter + csvField(name, layout)).join('')),
          LINE_END,
        ]
      : []),
  ]);
}
