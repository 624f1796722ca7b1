import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { CsvScanner } from '../../src/files/scanning/csv-scanner.js';
import { JsonScanner } from '../../src/files/scanning/json-scanner.js';

const STANDARD = { delimiter: ',', quote: '"', backslash: 'nowhere', trim: false, firstLine: 1 };

/** Feeds `text` in chunks of these sizes in turn. An error ends the list. */
function scan(scanner, text, sizes = [Infinity]) {
  const bytes = Buffer.from(text);
  const records = [];
  const drain = () => {
    while (scanner.next()) {
      const raw = scanner.bytes.toString('latin1', scanner.start, scanner.end);
      records.push({ line: scanner.line, raw, fields: scanner.strings?.(), problem: scanner.problem });
    }
  };
  try {
    for (let at = 0, turn = 0; at < bytes.length; turn++) {
      const size = sizes[turn % sizes.length];
      scanner.push(bytes.subarray(at, at + size));
      at += size;
      drain();
    }
    scanner.finish();
    drain();
  } catch (error) {
    records.push({ code: error.code, line: error.line, message: error.message });
  }
  return records;
}
const csv = (text, syntax, sizes) => scan(new CsvScanner('f', { ...STANDARD, ...syntax }), text, sizes);
const json = (shape, text, sizes) => scan(new JsonScanner('f', shape), text, sizes);

const textOf = (units, maxLength) =>
  fc.array(fc.constantFrom(...units), { maxLength }).map((parts) => parts.join(''));
const chunkSizes = fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 1, maxLength: 5 });
const lineEnd = fc.constantFrom('\n', '\r\n', '\r');
const lineAt = (text, offset) => text.slice(0, offset).split(/\r\n?|\n/).length;

describe('the CSV scanner', () => {
  const value = textOf(['a', 'é', '😀', ' ', '"', ',', ';', '\t', '\\', '\n', '\r', '\r\n', '0'], 6);
  const rows = fc.array(fc.tuple(fc.array(fc.tuple(value, fc.boolean()), { maxLength: 4 }), lineEnd), {
    maxLength: 6,
  });

  it('agrees with csv-parse on generated files, however they are cut', () => {
    const delimiters = fc.constantFrom(',', ';', '\t');
    const property = fc.property(
      rows,
      delimiters,
      fc.boolean(),
      chunkSizes,
      (table, delimiter, lastEnd, sizes) => {
        const spell = ([text, forced]) =>
          forced || /["\r\n,;\t]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
        const lines = table.map(([fields, end]) => ['k', ...fields.map(spell)].join(delimiter) + end);
        const text = lastEnd ? lines.join('') : lines.join('').replace(/\r?\n$|\r$/, '');
        const expected = parse(text, {
          delimiter,
          record_delimiter: ['\r\n', '\n', '\r'],
          relax_column_count: true,
        });
        const found = csv(text, { delimiter }, sizes);
        expect(found.map(({ fields }) => fields)).toEqual(expected);
        expect(found.map(({ line }) => line)).toEqual(
          lines.map((_, i) => lineAt(text, lines.slice(0, i).join('').length)),
        );
      },
    );
    fc.assert(property, { numRuns: 2000 });
  });

  it('gives any bytes the same records in any chunks, loses none of them, and fails only with a coded error', () => {
    const noise = textOf(['a', ' ', '"', '"', ',', '\\', '\n', '\r', '\t', '\0', 'é'], 30);
    const syntax = fc.record({
      backslash: fc.constantFrom('nowhere', 'everywhere', 'in-quotes'),
      quote: fc.constantFrom('"', '"', ''),
      trim: fc.boolean(),
    });
    const property = fc.property(noise, syntax, chunkSizes, (text, options, sizes) => {
      const whole = csv(text, options);
      expect(csv(text, options, sizes)).toEqual(whole);
      const letters = (each) => each.replace(/[^a]/g, '');
      if (whole.at(-1)?.message) expect(whole.at(-1).code).toBe('INVALID_FILE');
      else expect(letters(whole.map(({ raw }) => raw).join(''))).toBe(letters(text));
    });
    fc.assert(property, { numRuns: 10_000 });
  });

  it.each([
    ['5" disk,a\\b', {}, ['5" disk', 'a\\b']],
    ['  a , " b " ,', { trim: true }, ['a', ' b ', '']],
    ['"a,b', { quote: '' }, ['"a', 'b']],
    ['a\\,b\\\\,"c\\"d\\\\",\\"e', { backslash: 'everywhere' }, ['a,b\\', 'c"d\\', '"e']],
    ['a\\\\b,"c\\"d\\\\\\n"', { backslash: 'in-quotes' }, ['a\\\\b', 'c"d\\\\n']],
  ])('reads %s with %o', (text, syntax, fields) => {
    expect(csv(text, syntax)).toMatchObject([{ fields, problem: undefined }]);
  });

  it('passes over blank lines and rows of bare delimiters, and counts them', () => {
    expect(csv('\n  \n,,\r\n"",""\na\n')).toMatchObject([{ line: 5, raw: 'a' }]);
  });

  it('lets a record with text after a closing quote fail alone', () => {
    expect(csv('"a"b,c\nd')).toMatchObject([
      { raw: '"a"b,c', problem: expect.stringMatching(/^Field 1/) },
      { raw: 'd' },
    ]);
  });

  it('names the line on which an unclosed quote opens', () => {
    expect(csv('a\n"x\ny",b,"c\nd\ne\n').at(-1)).toMatchObject({ code: 'INVALID_FILE', line: 3 });
  });

  it('takes a record of 128 MiB, and refuses a longer one without reading on', () => {
    expect(csv(`${'x'.repeat(128 << 20)}\r\nb`, {}, [1 << 24]).map(({ raw }) => raw.length)).toEqual([
      128 << 20,
      1,
    ]);

    const scanner = new CsvScanner('f', STANDARD);
    const chunk = Buffer.alloc(1 << 22, `${'x'.repeat(99)}\n`);
    let pushed = 0;
    scanner.push(Buffer.from('a\n"'));
    expect(() => {
      for (;;) {
        while (scanner.next());
        pushed += chunk.length;
        scanner.push(chunk);
      }
    }).toThrow(/^f, line 2: .*128 MiB. Is a quote not closed/);
    expect(pushed).toBeLessThanOrEqual((128 << 20) + chunk.length);
  });
});

describe('the JSON scanner', () => {
  const objects = fc.array(fc.dictionary(fc.string(), fc.jsonValue({ maxDepth: 3 }), { maxKeys: 3 }), {
    maxLength: 4,
  });
  const parsed = (records) => records.map(({ raw }) => JSON.parse(Buffer.from(raw, 'latin1')));

  it('finds the records of lines, arrays and sequences, however they are cut', () => {
    const property = fc.property(
      objects,
      fc.constantFrom(0, 2),
      lineEnd,
      chunkSizes,
      (rows, indent, end, sizes) => {
        const texts = {
          lines: rows.map((row) => JSON.stringify(row)).join('\n\n'),
          array: JSON.stringify(rows, null, indent),
          sequence: rows.map((row) => JSON.stringify(row, null, indent)).join(indent ? '\n' : ''),
        };
        for (const [shape, each] of Object.entries(texts)) {
          const text = each.replaceAll('\n', end);
          const found = json(shape, text, sizes);
          expect(parsed(found)).toEqual(JSON.parse(JSON.stringify(rows)));
          const lines = Buffer.from(text).toString('latin1').split(end);
          for (const { line, raw } of found) expect(lines[line - 1]).toContain(raw.split(end)[0]);
        }
      },
    );
    fc.assert(property, { numRuns: 300 });
  });

  it('gives any bytes the same records in any chunks, and fails only with a coded error', () => {
    const noise = textOf(['[', ']', '{', '}', '"', '\\', ',', ':', '1', ' ', '\n', '\r'], 20);
    const property = fc.property(
      noise,
      fc.constantFrom('lines', 'array', 'sequence'),
      chunkSizes,
      (text, shape, sizes) => {
        const whole = json(shape, `[${text}`);
        expect(json(shape, `[${text}`, sizes)).toEqual(whole);
        expect([undefined, 'INVALID_FILE']).toContain(whole.at(-1)?.message && whole.at(-1).code);
      },
    );
    fc.assert(property, { numRuns: 10_000 });
  });

  it.each([
    ['[{"a":1},\n{"a":2}\n', 3, /ends inside its array/],
    ['[{"a":1},\n{"a":[2\n\n', 2, /never closed/],
    ['[{"a":1},\n{"a":"x},\n{"a":3}]', 2, /not closed on its line/],
    ['[{"a":1}]\nmore', 2, /outside the array/],
  ])('refuses %j after the records before the fault', (text, line, message) => {
    const found = json('array', text);
    expect(found[0].raw).toBe('{"a":1}');
    expect(found.at(-1)).toMatchObject({ line, message: expect.stringMatching(message) });
  });
});
