import { type Codec, emptyOrMalformed, refuse } from './codec.js';

const SPELLINGS = new Map<unknown, number>([
  [false, 0],
  [true, 1],
  ['false', 0],
  ['true', 1],
  [0, 0],
  [1, 1],
  [0n, 0],
  [1n, 1],
]);

export const boolean: Codec = {
  encode(out, value) {
    const spelling = typeof value === 'string' ? value.toLowerCase() : value;
    out.uint8(SPELLINGS.get(spelling) ?? refuse(value, 'is not true or false.'));
  },
  decode: (bytes, start, end) =>
    end - start === 1 ? bytes[start] !== 0 : emptyOrMalformed(start, end, 'boolean'),
};
