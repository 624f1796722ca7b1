import { describe, expect, it } from 'vitest';
import { parseJson, detectSpelling, TypeInference } from '../../src/files/values/index.js';
import { textOf } from '../../src/files/values/text.js';
import { ByteWriter, formatType } from '../../src/protocol/index.js';

/** The inferred type, once its encoder has taken every value. */
function infer(values, { delimiter, sawAll = true, ...spelling }) {
  const inference = new TypeInference(spelling, delimiter);
  for (const value of values) {
    if (delimiter) inference.addText(textOf(value));
    else inference.addJson(value);
  }
  const type = inference.type(sawAll);
  const { spelling: detected, ambiguity } = detectSpelling(
    [{ name: 'a', type, values }],
    spelling,
    delimiter,
  );
  if (ambiguity) return `${formatType(type)}, in doubt`;
  for (const value of values) detected.writers[0].encode(new ByteWriter(), delimiter ? textOf(value) : value);
  return formatType(type);
}

const UUID = '123e4567-e89b-12d3-a456-426614174000';

describe('the inferred type', () => {
  it.each([
    [[], 'text'],
    [['true', 'FALSE'], 'boolean'],
    [['yes', 'no'], 'text'],
    [['0', '1', '-2147483648'], 'int'],
    [['1'], 'bigint', { sawAll: false }],
    [['1', '2147483648'], 'bigint'],
    [['-9223372036854775808'], 'bigint'],
    [['9223372036854775808'], 'varint'],
    [['1', '007'], 'text'],
    [['1.5', '01.5'], 'text'],
    [['+4912345'], 'text'],
    [['192.168.100.200'], 'text'],
    [['12E3', '15'], 'text'],
    [['1E5', '1.5'], 'double'],
    [['1', '2.5', '1e-7', 'NaN', '0.30000000000000004'], 'double'],
    [['Nan'], 'text'],
    [['0.5', '0.12345678901234567890'], 'decimal'],
    [['9007199254740993', '0.5'], 'decimal'],
    [['1e400'], 'decimal'],
    [['1e400', 'NaN'], 'text'],
    [['1,234', '1,234,567'], 'int'],
    [['1,234', '1,5'], 'double'],
    [['1,234'], 'double, in doubt'],
    [['1,234'], 'int', { decimalMark: '.' }],
    [['1.5', '1,5'], 'text'],
    [['2024-01-31', '31/01/2024', '1 Feb 2024'], 'date'],
    [['03/04/2024'], 'date, in doubt'],
    [['13/04/2024', '04/13/2024'], 'text'],
    [['2024-02-30'], 'text'],
    [['2024-01-31-0001'], 'text'],
    [['2024-01-31', '20240131'], 'text'],
    [['2024-01-31', '2024-01-31 08:00', '2024-01-31T08:00:00Z'], 'timestamp'],
    [['2024-01-31T08:00:00.123456Z'], 'text'],
    [['08:00', '8:00:01 PM'], 'time'],
    [['25:00'], 'text'],
    [[UUID], 'uuid'],
    [[UUID, '1'], 'text'],
  ])('of the fields %j is %s', (values, type, options) => {
    expect(infer(values, { delimiter: ',', ...options })).toBe(type);
  });

  it.each([
    ['1, 9007199254740993', 'bigint'],
    ['1.5, 1E5, "NaN"', 'double'],
    ['"1", "2"', 'text'],
    ['1, "a"', 'text'],
    ['true', 'boolean'],
    ['"2024-01-31", "2024-01-31T08:00:00Z"', 'timestamp'],
    ['[], [1], [2.5]', 'list<double>'],
    ['[]', 'list<text>'],
    ['[["a"]]', 'list<frozen<list<text>>>'],
    ['{"a": [1]}, {}', 'map<text, frozen<list<int>>>'],
    ['{"a": 1, "b": "x"}', 'text'],
    ['[1, null]', 'text'],
    ['[1], {"a": 1}', 'text'],
  ])('of the JSON values %s is %s', (values, type) => {
    expect(infer(parseJson(`[${values}]`), {})).toBe(type);
  });
});
