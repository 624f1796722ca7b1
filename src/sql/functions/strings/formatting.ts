// format_number and format_string, which are Java's DecimalFormat and Formatter.
import { invalid, unsupported } from '../../sql-error.js';
import { cast } from '../../typing/casts.js';
import { implicitCast } from '../../typing/coercion.js';
import { type Expr, typed } from '../../typing/expr.js';
import { literal } from '../../typing/literals.js';
import { BIGINT, DOUBLE, INT, isIntegral, STRING } from '../../typing/sql-type.js';
import { callUdf } from '../../typing/udf.js';
import { type Call, checkCount, type Definitions, scalar } from '../definition.js';
import { checkLength, STRING_ARRAY } from './builders.js';

const MAX_PLACES = 100;
const BITS: Partial<Record<string, number>> = { tinyint: 8, smallint: 16, int: 32, bigint: 64 };

/** Rounds a number in decimal notation, and drops its sign. `tieGoesUp` is given the digits that are kept. */
function toPlaces(text: string, places: number, tieGoesUp: (kept: bigint) => boolean): string {
  if (places > MAX_PLACES) unsupported(`Formatting to more than ${MAX_PLACES} decimal places`);
  const [, whole = '', fraction = '', exponent = '0'] = /(\d+)\.?(\d*)(?:e(.+))?/i.exec(text)!;
  const shift = places + Number(exponent) - fraction.length;
  const digits = BigInt(whole + fraction) * 10n ** BigInt(Math.max(shift, 0));
  const unit = 10n ** BigInt(Math.max(-shift, 0));
  const [kept, twiceRest] = [digits / unit, (digits % unit) * 2n];
  const goesUp = twiceRest === unit ? tieGoesUp(kept) : twiceRest > unit;
  const rounded = String(goesUp ? kept + 1n : kept).padStart(places + 1, '0');
  return places > 0 ? `${rounded.slice(0, -places)}.${rounded.slice(-places)}` : rounded;
}

const isOdd = (kept: bigint): boolean => kept % 2n === 1n;
const grouped = (text: string): string =>
  text.replace(/^\d+/, (whole) => BigInt(whole).toLocaleString('en-US'));

function formatExact(text: string, places: number): string | undefined {
  if (places < 0) return undefined;
  return (text.startsWith('-') ? '-' : '') + grouped(toPlaces(text, places, isOdd));
}

function formatDouble(value: number, places: number): string | undefined {
  if (places < 0) return undefined;
  if (Number.isNaN(value)) return 'NaN';
  const sign = value < 0 || Object.is(value, -0) ? '-' : '';
  const size = Math.abs(value);
  if (size === Infinity) return `${sign}∞`;
  // Java's digits for these depend on its version.
  if (size > Number.MAX_SAFE_INTEGER) unsupported('format_number() of a double of 2^53 or more');
  // A tie in the shortest decimal form is settled by the double's exact value.
  const tieGoesUp = (kept: bigint): boolean =>
    BigInt(toPlaces(size.toPrecision(100), places, isOdd).replace('.', '')) > kept;
  return sign + grouped(toPlaces(String(size), places, tieGoesUp));
}

function formatNumber(args: readonly Expr[], call: Call): Expr {
  checkCount(args, call, 2);
  const [value, format] = args as [Expr, Expr];
  if (value.type.kind === 'string') invalid('Argument 1 of format_number() must be a number, not string.');
  if (format.type.kind === 'string') {
    unsupported('format_number() with a pattern', undefined, 'Give the number of decimal places.');
  }
  const places = implicitCast(format, INT, 'Argument 2 of format_number()');
  if (isIntegral(value.type)) {
    return callUdf(call.name, [cast(value, BIGINT), places], STRING, (whole: bigint, n: number) =>
      formatExact(String(whole), n),
    );
  }
  return value.type.kind === 'decimal'
    ? callUdf(call.name, [cast(value, STRING), places], STRING, formatExact)
    : callUdf(
        call.name,
        [implicitCast(value, DOUBLE, 'Argument 1 of format_number()'), places],
        STRING,
        formatDouble,
      );
}

interface Specifier {
  readonly text: string;
  readonly flags: string;
  readonly width: number;
  readonly precision: number | undefined;
  readonly conversion: string;
}

const FLAGS: Partial<Record<string, string>> = {
  s: '-',
  b: '-',
  d: '-0,+',
  f: '-0,+',
  x: '-0',
  X: '-0',
  o: '-0',
};

function checkSpecifier({ text, flags, width, precision, conversion }: Specifier): void {
  const allowed = FLAGS[conversion];
  const isSupported =
    allowed !== undefined &&
    Array.from(flags).every((flag, i) => allowed.includes(flag) && flags.indexOf(flag) === i) &&
    flags.replace(/[,+]/g, '').length <= Math.min(width, 1) &&
    (precision === undefined || 'sbf'.includes(conversion));
  if (!isSupported) unsupported(`${text} in a format`);
}

/** `value` is the argument as Spark casts it to text, and `kind` its type. */
function convert(
  { text, flags, width, precision, conversion }: Specifier,
  value: string | null,
  kind: string,
): string {
  if (conversion === 'b') {
    return (kind === 'boolean' && value !== null ? value : String(value !== null)).slice(0, precision);
  }
  if (value === null || conversion === 's') return String(value).slice(0, precision);
  if (conversion === 'f' ? kind !== 'double' : !BITS[kind]) {
    unsupported(`${text} for a value of type ${kind}`);
  }
  let sign = value.startsWith('-') ? '-' : flags.includes('+') ? '+' : '';
  let digits = value.replace(/^-/, '');
  if (digits === 'NaN') return digits;
  if (digits === 'Infinity') return sign + digits;
  if (conversion === 'f') digits = toPlaces(digits, precision ?? 6, () => true);
  else if (conversion !== 'd') {
    sign = '';
    digits = BigInt.asUintN(BITS[kind]!, BigInt(value)).toString(conversion === 'o' ? 8 : 16);
  }
  if (flags.includes(',')) digits = grouped(digits);
  return sign + digits.padStart(flags.includes('0') ? width - sign.length : 0, '0');
}

function format(template: string, kinds: string, values: readonly (string | null)[]): string {
  const kindOf = kinds.split(' ');
  let next = 0;
  let length = 0;
  const result = template.replace(
    /%(?:([1-9]\d{0,8})\$)?([-#+ 0,(<]{0,8})(\d{0,9})(?:\.(\d{1,9}))?([^]?)/g,
    (
      text,
      index: string | undefined,
      flags: string,
      width: string,
      precision: string | undefined,
      conversion: string,
    ) => {
      if (text === '%%' || text === '%n') return text === '%n' ? '\n' : '%';
      const specifier = {
        text,
        flags,
        width: Number(width),
        precision: precision ? Number(precision) : undefined,
        conversion,
      };
      checkSpecifier(specifier);
      const at = index ? Number(index) - 1 : next++;
      if (at >= values.length) invalid(`The format has no argument for ${text}.`);
      length += Math.max(specifier.width, values[at]?.length ?? 0);
      checkLength(length);
      const plain = convert(specifier, values[at] ?? null, kindOf[at]!);
      const cased = conversion === 'X' ? plain.toUpperCase() : plain;
      return flags.includes('-') ? cased.padEnd(specifier.width) : cased.padStart(specifier.width);
    },
  );
  return result.isWellFormed() ? result : unsupported('A precision that cuts a character in two');
}

// The types that can be formatted. For the others Spark passes Java its internal form, such as a count of days
// for a date.
const FORMATTED = new Set(['null', 'string', 'boolean', 'float', 'double', ...Object.keys(BITS)]);

function formatString(args: readonly Expr[], call: Call): Expr {
  checkCount(args, call, 1, Infinity);
  const kinds = args.slice(1).map(({ type }) => type.kind);
  const other = kinds.find((kind) => !FORMATTED.has(kind));
  if (other) unsupported(`A ${other} in ${call.name}()`, undefined, 'Cast it to a string or a double.');
  const [template, ...values] = args.map((arg) => implicitCast(arg, STRING, `An argument of ${call.name}()`));
  const list = typed(STRING_ARRAY, `[${values.map(({ sql }) => sql).join(', ')}]`);
  return callUdf('format_string', [template!, literal(STRING, kinds.join(' ')), list], STRING, format);
}

export const FORMATTING: Definitions = {
  format_number: scalar(formatNumber),
  'format_string printf': scalar(formatString),
};
