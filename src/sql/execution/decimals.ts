import { ValueError } from '../../errors.js';
import { locate, type ResultColumn } from '../../mapping/index.js';
import { showValue } from '../../protocol/index.js';
import { type Convert, DECIMAL_SCALE } from '../typing/cassandra-types.js';
import { MAX_PRECISION } from '../typing/sql-type.js';

/** Gives a scan's decimal the scale that it has in Spark, so that a result does not depend on whether it was staged. */
export function engineDecimal(column: ResultColumn): Convert {
  return (value) => {
    if (value === null) return null;
    const [, sign = '', whole = '', fraction = '', exponent = '0'] =
      /^(-?)(\d+)(?:\.(\d+))?(?:E([+-]\d+))?$/.exec(typeof value === 'string' ? value : '') ?? [];
    const all = (whole + fraction).replace(/^0+/, '');
    const digits = all.replace(/0+$/, '');
    const zeros =
      digits === '' ? 0 : DECIMAL_SCALE + Number(exponent) - fraction.length + all.length - digits.length;
    if (whole === '' || zeros < 0 || digits.length + zeros > MAX_PRECISION) {
      throw locate(
        new ValueError(`${showValue(value)} does not fit DECIMAL(${MAX_PRECISION},${DECIMAL_SCALE}).`),
        column,
      );
    }
    const units = (digits + '0'.repeat(zeros)).padStart(DECIMAL_SCALE + 1, '0');
    return `${sign}${units.slice(0, -DECIMAL_SCALE)}.${units.slice(-DECIMAL_SCALE)}`;
  };
}
