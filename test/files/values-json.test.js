import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { ValueError } from '../../src/errors.js';
import { JsonNumber, parseJson } from '../../src/files/values/index.js';

function plain(value) {
  if (value instanceof JsonNumber) return Number(value.text);
  if (value instanceof Map) return Object.fromEntries([...value].map(([key, each]) => [key, plain(each)]));
  return Array.isArray(value) ? value.map(plain) : value;
}

function outcome(parse) {
  try {
    return JSON.stringify(parse());
  } catch (error) {
    if (error instanceof ValueError || error instanceof SyntaxError) return 'refused';
    throw error;
  }
}

describe('parseJson', () => {
  it('keeps the digits of numbers, and takes the words that Python writes', () => {
    const numbers = ['12345678901234567890', '1.10', '-0', '1E+400', 'NaN', '-Infinity'];
    expect(parseJson(`[${numbers}]`).map(({ text }) => text)).toEqual(numbers);
  });

  it('treats __proto__ as any other key', () => {
    expect(parseJson('{"__proto__": "x"}')).toEqual(new Map([['__proto__', 'x']]));
  });

  it.each([
    ['', /character 1: expected a value, but found the end/],
    ['{"a": 1, "a": 1}', /character 10: key 'a' comes twice/],
    ['[01]', /character 3/],
    ['{"a": "b', /character 7: a string is not closed/],
    ['"\\q"', /unknown escape/],
    ['{} {}', /character 4: expected the end/],
  ])('refuses %j', (text, message) => {
    expect(() => parseJson(text)).toThrow(message);
  });

  it('refuses deep nesting before the stack runs out', () => {
    expect(() => parseJson('['.repeat(1e6))).toThrow(/nested more than 200 deep/);
  });

  it('agrees with JSON.parse on documents, whole and damaged', () => {
    const splices = fc.constantFrom('', ...'"\\,:[]{}0.e- \n\0');
    fc.assert(
      fc.property(fc.json({ stringUnit: 'binary' }), fc.nat(), splices, (json, position, splice) => {
        const at = position % json.length;
        for (const text of [json, json.slice(0, at) + splice + json.slice(at)]) {
          expect(outcome(() => plain(parseJson(text)))).toBe(outcome(() => JSON.parse(text)));
        }
      }),
      { numRuns: 1000 },
    );
  });
});
