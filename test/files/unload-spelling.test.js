import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { EMPTY, parseType } from 'ringwire/protocol';
import { describe, expect, it } from 'vitest';
import { valueFormatters } from '../../src/files/index.js';

const spelling = (type, options) => valueFormatters(parseType(type), options);

describe('the standard dialect', () => {
  it.each([
    ['int', -2147483648, '-2147483648', '-2147483648'],
    ['int', EMPTY, '0x', '"0x"'],
    ['int', null, '', 'null'],
    ['bigint', -(2n ** 63n), '-9223372036854775808', '-9223372036854775808'],
    ['double', -0, '-0.0', '-0.0'],
    ['double', -Infinity, '-Infinity', '"-Infinity"'],
    ['double', 1e21, '1e+21', '1e+21'],
    ['float', NaN, 'NaN', '"NaN"'],
    ['float', 0.1, '0.1', '0.1'],
    ['float', 1e-45, '1e-45', '1e-45'],
    ['float', 3.4028235e38, '3.4028235e+38', '3.4028235e+38'],
    ['decimal', '1.50', '1.50', '1.50'],
    ['decimal', '1E+3', '1E+3', '1E+3'],
    ['boolean', false, 'false', 'false'],
    ['timestamp', -1, '1969-12-31T23:59:59.999Z'],
    ['timestamp', 2n ** 63n - 1n, '+292278994-08-17T07:12:55.807Z'],
    ['timestamp', -(2n ** 63n), '-292275055-05-16T16:47:04.192Z'],
    ['date', '-5877641-06-23', '-5877641-06-23'],
    ['time', '08:00', '08:00:00.000000000'],
    ['duration', '1y2d3h4ns', '12mo2d3h4ns'],
    ['duration', '-90m', '-1h30m'],
    ['duration', {}, '0s'],
    ['blob', '0x00FF', '0x00ff'],
    ['inet', '::1', '::1'],
    ['text', '', '""', '""'],
    ['text', 'a\\b', 'a\\b'],
    ['text', ' a', '" a"', '" a"'],
    ['text', '\ufeffa', '"\ufeffa"', '"\ufeffa"'],
    ['list<int>', [], '[]', '[]'],
    ['list<int>', [EMPTY], '"[""0x""]"', '["0x"]'],
    ['frozen<list<int>>', EMPTY, '0x', '"0x"'],
    ['tuple<int, text>', [null, 'a'], '"[null,""a""]"', '[null,"a"]'],
    ['map<frozen<list<text>>, int>', new Map([[['a'], 1]]), '"{""[\\""a\\""]"":1}"', '{"[\\"a\\"]":1}'],
  ])('spells %s %o', (type, value, csv, json = JSON.stringify(csv)) => {
    expect([spelling(type).csv(value), spelling(type).json(value)]).toEqual([csv, json]);
  });

  it('quotes whatever holds the delimiter or equals the spelling of null', () => {
    expect(spelling('text', { null: 'NA' }).csv('NA')).toBe('"NA"');
    expect(spelling('text', { null: 'NA' }).csv(null)).toBe('NA');
    expect(spelling('int', { null: '-1' }).csv(-1)).toBe('"-1"');
    expect(spelling('double', { null: 'NaN' }).csv(NaN)).toBe('"NaN"');
    expect(spelling('inet', { delimiter: ':' }).csv('::1')).toBe('"::1"');
  });
});

describe('any value', () => {
  const check = (arbitrary, test) =>
    fc.assert(
      fc.property(arbitrary, (value) => void test(value)),
      { numRuns: 3000 },
    );

  it('of text is read back by csv-parse and JSON.parse', () => {
    const { csv, json } = spelling('text');
    const unit = fc.oneof(fc.constantFrom(...'",\\\r\n\t \0'), fc.string({ unit: 'binary', maxLength: 1 }));
    check(fc.string({ unit }), (value) => {
      expect([parse(`${csv(value)},1\n`, { trim: false })[0][0], JSON.parse(json(value))]).toEqual([
        value,
        value,
      ]);
    });
  });

  it('of bigint has its digits', () => {
    const { plain } = spelling('bigint');
    const shifted = fc.tuple(
      fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }),
      fc.bigInt({ min: 0n, max: 63n }),
    );
    check(shifted, ([value, shift]) => expect(plain(value >> shift)).toBe(String(value >> shift)));
  });

  it('of timestamp agrees with Date', () => {
    const { plain } = spelling('timestamp');
    const near = fc.date({
      min: new Date('-000500-01-01'),
      max: new Date('+010500-01-01'),
      noInvalidDate: true,
    });
    check(fc.oneof(near, fc.date({ noInvalidDate: true })), (date) => {
      expect(plain(date)).toBe(date.toISOString().replace(/^([+-])0{1,2}/, '$1'));
    });
  });

  it('of float has no more digits than it needs', () => {
    const { plain } = spelling('float');
    const digitsOf = (number) => number.toExponential().replace(/e.*|\D/g, '').length;
    check(
      fc.oneof(
        fc.float({ noNaN: true }),
        fc.integer().map((n) => Math.fround(n / 1000)),
      ),
      (value) => {
        const written = Number(plain(value));
        expect(Math.fround(written)).toBe(value);
        if (digitsOf(written) > 1) {
          expect(Math.fround(Number(value.toPrecision(digitsOf(written) - 1)))).not.toBe(value);
        }
      },
    );
  });
});
