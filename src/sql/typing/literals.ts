import { invalid } from '../sql-error.js';
import type { LiteralForm } from '../syntax/tree.js';
import { type Expr, nullOf, stringSql, typed } from './expr.js';
import { type IntervalUnit, intervalOf } from './intervals.js';
import {
  BIGINT,
  BINARY,
  BOOLEAN,
  DATE,
  decimal,
  DOUBLE,
  INT,
  MAX_PRECISION,
  NULL,
  type SqlType,
  STRING,
  TIMESTAMP,
} from './sql-type.js';
import { parseDate, parseTimestamp } from './time-text.js';

type Constant = NonNullable<Expr['constant']>['value'];

const BITS = { y: ['tinyint', 8], s: ['smallint', 16], l: ['bigint', 64] } as const;

const UNIT_MONTHS: Partial<Record<string, bigint>> = { year: 12n, month: 1n };
export const UNIT_MICROS: Partial<Record<string, bigint>> = {
  week: 604_800_000_000n,
  day: 86_400_000_000n,
  hour: 3_600_000_000n,
  minute: 60_000_000n,
  second: 1_000_000n,
  millisecond: 1000n,
  microsecond: 1n,
};

/** A decimal is given as its text, a date as days since 1970, and a timestamp as microseconds. */
export function literal(type: SqlType, value: Constant): Expr {
  if (value === null) return nullOf(type);
  return { ...typed(type, literalSql(type, value)), constant: { value } };
}

function literalSql({ kind }: SqlType, value: NonNullable<Constant>): string {
  if (Buffer.isBuffer(value)) return `unhex('${value.toString('hex')}')`;
  if (kind === 'date') return `(DATE '1970-01-01' + ${String(value)})`;
  if (kind === 'timestamp') return `make_timestamp(${String(value)})`;
  return stringSql(Object.is(value, -0) ? '-0.0' : String(value));
}

export function parseLiteral(form: LiteralForm, text: string): Expr {
  switch (form) {
    case 'null':
      return nullOf(NULL);
    case 'boolean':
      return literal(BOOLEAN, text === 'true');
    case 'number':
      return numberLiteral(text);
    case 'string':
      return literal(STRING, text);
    case 'binary':
      if (!/^[\da-f]*$/i.test(text)) invalid('A binary literal has only hexadecimal digits.');
      return literal(BINARY, Buffer.from(text.length % 2 === 0 ? text : `0${text}`, 'hex'));
    case 'date':
      return literal(DATE, parseDate(text) ?? invalid("This is not a date such as '2024-01-05'."));
    case 'timestamp':
      return literal(
        TIMESTAMP,
        parseTimestamp(text) ?? invalid("This is not a timestamp such as '2024-01-05 08:00:00'."),
      );
  }
}

export function numberLiteral(text: string): Expr {
  const [, digits = '', suffix = ''] = /^(.*?)(bd|[ysldf])?$/.exec(text.toLowerCase())!;
  const isWhole = /^-?\d+$/.test(digits);
  if (suffix === 'y' || suffix === 's' || suffix === 'l') {
    const [kind, bits] = BITS[suffix];
    if (!isWhole || BigInt.asIntN(bits, BigInt(digits)) !== BigInt(digits)) {
      invalid(`${digits} is no ${kind}.`);
    }
    return literal({ kind }, bits === 64 ? BigInt(digits) : Number(BigInt(digits)));
  }
  if (suffix === 'f' || suffix === 'd' || (suffix === '' && digits.includes('e'))) {
    const value = suffix === 'f' ? Math.fround(Number(digits)) : Number(digits);
    return Number.isFinite(value)
      ? literal(suffix === 'f' ? { kind: 'float' } : DOUBLE, value)
      : invalid(`${digits} is too large.`);
  }
  if (suffix === '' && isWhole && digits.length <= 20) {
    const value = BigInt(digits);
    if (BigInt.asIntN(32, value) === value) return literal(INT, Number(value));
    if (BigInt.asIntN(64, value) === value) return literal(BIGINT, value);
  }
  return decimalLiteral(digits);
}

function decimalLiteral(text: string): Expr {
  const [, sign = '', whole = '', fraction = '', exponent = '0'] =
    /^(-?)(\d*)\.?(\d*)(?:e(.+))?$/.exec(text) ?? [];
  const digits = (whole + fraction).replace(/^0+/, '') || '0';
  // Spark has no negative scale, so 2E2 is 200.
  const zeros = Math.max(0, Number(exponent) - fraction.length);
  const scale = Math.max(0, fraction.length - Number(exponent));
  const precision = Math.max(scale, digits.length + zeros);
  if (precision > MAX_PRECISION) {
    invalid(`A decimal can have ${MAX_PRECISION} digits, and this has ${precision}.`);
  }
  const padded = (digits + '0'.repeat(zeros)).padStart(scale + 1, '0');
  const plain = scale === 0 ? padded : `${padded.slice(0, -scale)}.${padded.slice(-scale)}`;
  return literal(decimal(precision, scale), /e/.test(text) ? sign + plain : text);
}

export function intervalLiteral(parts: readonly (readonly [amount: string, unit: string])[]): Expr {
  const sum = (sizes: typeof UNIT_MONTHS): bigint =>
    parts.reduce((total, [amount, unit]) => {
      const [whole = '', fraction = ''] = amount.split('.');
      if (fraction !== '' && (unit !== 'second' || fraction.length > 9)) {
        invalid('Only seconds can have a fraction, of nine digits at most.');
      }
      return total + (BigInt(whole + fraction) * (sizes[unit] ?? 0n)) / 10n ** BigInt(fraction.length);
    }, 0n);
  const inMonths = parts.filter(([, unit]) => unit in UNIT_MONTHS).length;
  if (inMonths > 0 && inMonths < parts.length) {
    invalid('An interval has either years and months, or days and times.');
  }
  const type = intervalOf(
    parts.map(([, unit]) =>
      unit === 'week' ? 'day' : unit.endsWith('second') ? 'second' : (unit as IntervalUnit),
    ),
  );
  const amount = sum(inMonths > 0 ? UNIT_MONTHS : UNIT_MICROS);
  if (BigInt.asIntN(inMonths > 0 ? 32 : 64, amount) !== amount) invalid('This interval is too long.');
  return literal(type, inMonths > 0 ? Number(amount) : amount);
}
