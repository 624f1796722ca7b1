import fc from 'fast-check';
import { expect, it } from 'vitest';
import { valueFormatters } from '../../src/files/index.js';
import { parseJson, detectSpelling } from '../../src/files/values/index.js';
import { textOf } from '../../src/files/values/text.js';
import { ByteWriter, encodeValue, parseType } from '../../src/protocol/index.js';
import { types } from '../support/arbitraries.js';

const columns = types(2).chain(({ cql, values }) =>
  fc.tuple(fc.constant(cql), fc.array(values, { maxLength: 5 })),
);

it.each(['csv', 'json'])('reads back the bytes of every value that an unload spells as %s', (format) => {
  fc.assert(
    fc.property(columns, ([cql, cells]) => {
      const type = parseType(cql);
      const { plain, json } = valueFormatters(type);
      const isCsv = format === 'csv';
      const values = cells.map(({ value }) => (isCsv ? plain(value) : parseJson(json(value))));
      const {
        spelling: { writers },
        findings,
        ambiguity,
      } = detectSpelling([{ name: 'a', type, values }], {}, isCsv ? ',' : undefined);
      expect({ findings, ambiguity }).toEqual({ findings: [] });
      values.forEach((value, i) => {
        const out = new ByteWriter();
        writers[0].encode(out, isCsv ? textOf(value) : value);
        expect(out.toBuffer().toString('hex')).toBe(encodeValue(type, cells[i].value).toString('hex'));
      });
    }),
    { numRuns: 1500 },
  );
});
