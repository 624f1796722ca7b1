import { int32At } from '../byte-reader.js';
import { MAX_DECIMAL_SIZE, MAX_LEADING_ZEROS } from '../limits.js';
import { type Codec, emptyOrMalformed, refuse } from './codec.js';
import { isLong, readVarint, toInteger, writeVarint } from './integers.js';

const NUMERAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i;

function toNumeral(value: unknown): RegExpExecArray {
  const exact = isLong(value) ? toInteger(value) : value;
  const printable = typeof exact === 'string' || typeof exact === 'number' || typeof exact === 'bigint';
  return (printable ? NUMERAL.exec(String(exact)) : null) ?? refuse(value, 'is not a finite number.');
}

function toDouble(value: unknown): number {
  if (typeof value === 'number') return value;
  if (typeof value === 'string' && /^(NaN|[+-]?Infinity)$/.test(value)) return Number(value);
  const number = Number(toNumeral(value)[0]);
  return Number.isFinite(number) ? number : refuse(value, 'is too large. Use a decimal column.');
}

export const double: Codec = {
  encode: (out, value) => out.float64(toDouble(value)),
  decode: (bytes, start, end) =>
    end - start === 8 ? bytes.readDoubleBE(start) : emptyOrMalformed(start, end, 'double'),
};

export const float: Codec = {
  encode(out, value) {
    const number = toDouble(value);
    if (Number.isFinite(number) && !Number.isFinite(Math.fround(number))) {
      refuse(value, 'is too large. Use a double column.');
    }
    out.float32(number);
  },
  decode: (bytes, start, end) =>
    end - start === 4 ? bytes.readFloatBE(start) : emptyOrMalformed(start, end, 'float'),
};

export const decimal: Codec = {
  encode(out, value) {
    const [, sign = '', whole = '', fraction = '', exponent = '0'] = toNumeral(value);
    const scale = fraction.length - Number(exponent);
    if ((scale | 0) !== scale) refuse(value, 'has an exponent beyond the range of decimal.');
    out.int32(scale);
    writeVarint(out, BigInt(sign + whole + fraction), MAX_DECIMAL_SIZE);
  },
  decode(bytes, start, end) {
    if (end - start < 5) return emptyOrMalformed(start, end, 'decimal');
    const scale = int32At(bytes, start);
    const unscaled = readVarint(bytes, start + 4, end, MAX_DECIMAL_SIZE);
    if (scale === 0) return String(unscaled);
    const digits = String(unscaled < 0n ? -unscaled : unscaled);
    if (scale < 0) return `${unscaled}E+${-scale}`;
    if (scale > digits.length + MAX_LEADING_ZEROS) return `${unscaled}E-${scale}`;
    const padded = digits.padStart(scale + 1, '0');
    return `${unscaled < 0n ? '-' : ''}${padded.slice(0, -scale)}.${padded.slice(-scale)}`;
  },
};
