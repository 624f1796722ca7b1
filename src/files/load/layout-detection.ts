import { detectCsv } from './csv-detection.js';
import type { FieldMatcher } from './field-matcher.js';
import type { Input } from './input.js';
import { extensionOf, firstLines, isJson, shapeOf } from './json-detection.js';
import type { Layout } from './layout.js';
import type { LoadOptions } from './options.js';

const SHAPE_NAMES = { lines: 'JSON Lines', array: 'a JSON array', sequence: 'JSON objects' };

/** Returns `undefined` if the input is empty. */
export async function detectLayout(
  input: Input,
  matcher: FieldMatcher,
  options: LoadOptions,
): Promise<Layout | undefined> {
  const { skipLines = 0, comment, jsonPath } = options;
  if (input.range) {
    return { format: 'json', shape: 'lines', skipLines: 0, comment, findings: [SHAPE_NAMES.lines] };
  }
  const { head, isWhole } = await input.head();
  if (input.parquet) return { format: 'json', shape: 'lines', skipLines: 0, findings: ['Parquet'] };
  const text = head.toString();
  if (isWhole && text.trim() === '') return undefined;
  if (jsonPath !== undefined) {
    return { format: 'json', shape: 'array', skipLines, findings: [SHAPE_NAMES.array] };
  }

  const lines = firstLines(text, skipLines, comment);
  const extension = extensionOf(input.name);
  const format = options.format ?? (isJson(lines, extension, options) ? 'json' : 'csv');
  if (format === 'csv' || format === 'tsv') {
    const delimiter = options.delimiter ?? (format === 'tsv' ? '\t' : undefined);
    return detectCsv({ file: input.name, head, isWhole, extension }, matcher, { ...options, delimiter });
  }
  const shape = shapeOf(lines);

  return { format: 'json', shape, skipLines, comment, findings: [SHAPE_NAMES[shape]] };
}
