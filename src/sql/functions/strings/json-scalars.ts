// The types that JSON lacks, as from_json reads them from its strings and numbers.
import { invalid, unsupported } from '../../sql-error.js';
import { fitToType } from '../../typing/big-decimal.js';
import { parseBigDecimal } from '../../typing/number-text.js';
import type { DecimalType, SqlType } from '../../typing/sql-type.js';
import { parseDate, parseTimestamp, timestampText } from '../../typing/time-text.js';
import type { Json } from './json-text.js';

// What the lenient parser of Spark's older versions would have read, such as the 30th of February.
const LENIENT_DATE = /^\s*-?\d+-\s*-?\d+-\s*-?\d/;
const LENIENT_TIMESTAMP = /^\s*\d+-\s*\d+-\s*\d+ +\d+:\s*\d+:\s*\d/;

export const isParsedType = ({ kind }: SqlType): boolean =>
  kind === 'decimal' || kind === 'date' || kind === 'timestamp';

/** Text that a cast turns into the value, or `undefined` if Spark cannot read this JSON as that type. */
export function castableText(json: Json, type: SqlType): string | undefined {
  if ('members' in json) return undefined;
  const { kind, value } = json;
  if (type.kind === 'decimal') return decimalText(value, type);
  if (kind === 'word') {
    return type.kind === 'timestamp' && /^-?\d+$/.test(value) ? secondsText(BigInt(value)) : undefined;
  }
  if ((type.kind === 'date' ? parseDate(value) : parseTimestamp(value)) !== undefined) return value;
  // Spark tries again in the ways of its older versions, which dropped GMT and wrote a date as a count of days.
  if (value.includes('GMT') || (type.kind === 'date' && /^[+-]?\p{Nd}+$/u.test(value))) {
    unsupported(`${JSON.stringify(value.slice(0, 40))} as a ${type.kind} in from_json()`);
  }
  if ((type.kind === 'date' ? LENIENT_DATE : LENIENT_TIMESTAMP).test(value)) {
    invalid(
      `${JSON.stringify(value.slice(0, 40))} is nearly a ${type.kind}, which in Spark's from_json() is an error rather than null. Read it as a string, and cast that.`,
    );
  }
  return undefined;
}

function decimalText(written: string, type: DecimalType): string | undefined {
  const text = written.replaceAll(',', '');
  // A cast would trim the text, and here Spark does not.
  const number = /[\s\p{Cc}]/u.test(text) ? undefined : parseBigDecimal(text);
  return number && fitToType(number, type) !== undefined ? text : undefined;
}

function secondsText(seconds: bigint): string | undefined {
  if (BigInt.asIntN(64, seconds) !== seconds) return undefined;
  const micros = seconds * 1_000_000n;
  return BigInt.asIntN(64, micros) === micros
    ? timestampText(micros)
    : unsupported(`A timestamp of ${seconds} seconds in from_json()`);
}
