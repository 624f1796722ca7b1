import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { useKeyspace } from '../support/database.js';
import { useSql } from '../support/sql.js';

const space = await useKeyspace();
const { rows, nameOf } = await useSql(space);

describe('a value that is stored', async () => {
  const table = nameOf(
    await space.create(
      '(k int PRIMARY KEY, i int, f float, m decimal, v varint, s text, d date, t timestamp, b boolean, l list<tinyint>)',
    ),
  );
  let key = 0;

  it.each([
    ['i', '5L', '5'],
    ['i', '-1.9D', '-1'],
    ['f', '0.1', '0.1'],
    ['m', '0.285D', '0.285000000000000000'],
    ['m', "'12.50'", '12.500000000000000000'],
    ['v', "'1e30'", `1${'0'.repeat(30)}`],
    ['s', '1E10D', '1.0E10'],
    ['s', '0.0000001', '0.0000001'],
    ['d', "'2024-1-5'", '2024-01-05'],
    ['t', "'2024-01-05T08:00:00+01:00'", '2024-01-05 07:00:00'],
    ['t', "DATE '2024-01-05'", '2024-01-05 00:00:00'],
    ['l', 'array(1, 2)', '[1, 2]'],
  ])('goes into %s from %s', async (column, value, text) => {
    await rows(`INSERT INTO ${table} (k, ${column}) VALUES (${++key}, ${value})`);
    expect(await rows(`SELECT string(${column}) FROM ${table} WHERE k = ${key}`)).toEqual([[text]]);
  });

  it.each([
    ['i', '5000000000', /out of range/],
    ['i', "double('NaN')", /out of range|cast/],
    ['i', "'1'", /string cannot be stored as int/],
    ['f', '1E300D', /out of range/],
    ['m', "double('inf')", /Infinity cannot be stored/],
    ['m', '1E30D', /too large for decimal/],
    ['m', "'x'", /is no decimal/],
    ['v', "'1.5'", /is no decimal/],
    ['d', "'2024-02-30'", /is no date/],
    ['t', "'now'", /'now' as a date or a timestamp/],
    ['t', '1', /int cannot be stored as timestamp/],
    ['b', '1', /int cannot be stored as boolean/],
    ['s', 'array(1)', /cannot be stored as string/],
    ['l', 'array(1, 200)', /out of range/],
  ])('does not go into %s from %s', async (column, value, message) => {
    await expect(rows(`INSERT INTO ${table} (k, ${column}) VALUES (${++key}, ${value})`)).rejects.toThrow(
      message,
    );
    expect(await rows(`SELECT k FROM ${table} WHERE k = ${key}`)).toEqual([]);
  });

  it('needs a CAST to go from a column of text into a date', async () => {
    await expect(rows(`INSERT INTO ${table} (k, d) SELECT k, s FROM ${table}`)).rejects.toThrow(
      'Column "d": string cannot be stored as date without a CAST.',
    );
  });
});

it('prints any double or float so that it reads back the same', async () => {
  for (const [type, numbers] of [
    ['double', fc.double()],
    ['float', fc.float()],
  ]) {
    const sample = fc.sample(numbers, 300);
    const texts = sample.map((number) => (Object.is(number, -0) ? '-0' : String(number)));
    const printed = await rows(`SELECT string(${type}(col)) FROM explode(?)`, [texts]);
    expect(printed.map(([text]) => (type === 'float' ? Math.fround(text) : Number(text)))).toEqual(sample);
  }
});
