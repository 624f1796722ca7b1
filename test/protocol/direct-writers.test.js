import fc from 'fast-check';
import { expect, it } from 'vitest';
import {
  ByteWriter,
  DECLINED,
  directWriterFor,
  encodeValue,
  MAX_DIRECT_BYTES,
} from '../../src/protocol/index.js';

const anyText = fc.string({
  unit: fc.integer({ min: 0, max: 0xffff }).map((code) => String.fromCharCode(code)),
});
const nearUuid = fc
  .tuple(fc.uuid({ version: [1, 4] }), fc.nat(60), fc.constantFrom('A', 'g', '-', 'İ', '\u0130'))
  .map(([uuid, at, letter]) => (at < 36 ? uuid.slice(0, at) + letter + uuid.slice(at + 1) : uuid));
const values = fc.oneof(
  fc.integer(),
  fc.maxSafeInteger(),
  fc.double(),
  fc.bigInt({ min: -(2n ** 64n), max: 2n ** 64n }),
  fc.boolean(),
  fc.date(),
  fc.string({ unit: 'binary', maxLength: 45 }),
  anyText,
  nearUuid,
  fc.constantFrom(null, undefined),
);

it.each(['bigint', 'boolean', 'double', 'float', 'int', 'text', 'timestamp', 'timeuuid', 'uuid'])(
  'writes a %s as its encoder does, or declines',
  (kind) => {
    let written = 0;
    const check = (value) => {
      const cell = Buffer.alloc(MAX_DIRECT_BYTES);
      const end = directWriterFor({ kind })(
        new DataView(cell.buffer, cell.byteOffset, cell.length),
        0,
        value,
      );
      if (end === DECLINED) return;
      written++;
      expect(cell.readInt32BE(0)).toBe(end - 4);
      expect(cell.subarray(4, end)).toEqual(encodeValue({ kind }, value));
    };
    fc.assert(fc.property(values, check), { numRuns: 2000 });
    expect(written).toBeGreaterThan(20);
  },
);

it("writes any text as Node's own UTF-8 does, and refuses half a surrogate pair", () => {
  const texts = fc.oneof(anyText, fc.string({ unit: 'binary', maxLength: 60 }), fc.string({ minLength: 30 }));
  const check = (text) => {
    const out = new ByteWriter(1);
    if (text.isWellFormed()) {
      out.utf8(text);
      expect(out.written()).toEqual(Buffer.from(text));
    } else {
      expect(() => out.utf8(text)).toThrow(/surrogate/);
    }
  };
  fc.assert(fc.property(texts, check), { numRuns: 3000 });
});

it('takes as a UUID exactly the text that is spelled like one', () => {
  const check = (text) => {
    const encode = () => encodeValue({ kind: 'uuid' }, text).toString('hex');
    if (/^[\da-fA-F]{8}(-[\da-fA-F]{4}){3}-[\da-fA-F]{12}$/.test(text)) {
      expect(encode()).toBe(text.replaceAll('-', '').toLowerCase());
    } else {
      expect(encode).toThrow(/is not a UUID/);
    }
  };
  fc.assert(fc.property(nearUuid, check), { numRuns: 1000 });
});
