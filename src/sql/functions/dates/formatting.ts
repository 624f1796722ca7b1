import { bindOnce, type Expr, stringSql, typed } from '../../typing/expr.js';
import { literal } from '../../typing/literals.js';
import { STRING, TIMESTAMP } from '../../typing/sql-type.js';
import { callUdf } from '../../typing/udf.js';
import { bindArguments, type Definitions, scalar } from '../definition.js';
import { cachedByPattern, DEFAULT_PATTERN, MONTHS, refuse, tokenizePattern } from './patterns.js';
import { byName, DAY, MILLISECOND, SECOND } from './units.js';

interface Moment {
  /** The same day and time in a year with the same calendar as `year`, since a Date cannot hold every year. */
  readonly date: Date;
  readonly year: number;
  /** Microseconds within the second. */
  readonly micros: number;
}

type Writer = (moment: Moment, width: number) => string;

const CYCLE_YEARS = 400;
const CYCLE_MICROS = 146_097n * BigInt(DAY);
const WEEKDAYS = ['Sunday', 'Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday', 'Saturday'];

function momentOf(time: bigint): Moment {
  const inCycle = ((time % CYCLE_MICROS) + CYCLE_MICROS) % CYCLE_MICROS;
  const date = new Date(Number(inCycle / BigInt(MILLISECOND)));
  const year = date.getUTCFullYear() + Number((time - inCycle) / CYCLE_MICROS) * CYCLE_YEARS;
  return { date, year, micros: Number(inCycle % BigInt(SECOND)) };
}

const pad = (value: number, width: number): string => String(value).padStart(width, '0');
const numeric =
  (field: (date: Date) => number): Writer =>
  ({ date }, width) =>
    pad(field(date), width);
const named =
  (field: (date: Date) => string): Writer =>
  ({ date }, width) =>
    width < 4 ? field(date).slice(0, 3) : field(date);
const quarterOf = (date: Date): number => Math.floor(date.getUTCMonth() / 3) + 1;

const WRITERS = byName<Writer>({
  'y yyy yyyy yyyyy yyyyyy': ({ year }, width) =>
    (year < 0 ? '-' : width >= 4 && year >= 10 ** width ? '+' : '') + pad(Math.abs(year), width),
  yy: ({ year }) => pad(Math.abs(year) % 100, 2),
  'Q QQ': numeric(quarterOf),
  QQQ: ({ date }) => `Q${quarterOf(date)}`,
  QQQQ: ({ date }) => `${['1st', '2nd', '3rd', '4th'][quarterOf(date) - 1]!} quarter`,
  'M MM': numeric((date) => date.getUTCMonth() + 1),
  'MMM MMMM': named((date) => MONTHS[date.getUTCMonth()]!),
  'd dd': numeric((date) => date.getUTCDate()),
  'D DD DDD': numeric(
    (date) => Math.floor((date.getTime() - Date.UTC(date.getUTCFullYear())) / (DAY / MILLISECOND)) + 1,
  ),
  'E EE EEE EEEE': named((date) => WEEKDAYS[date.getUTCDay()]!),
  a: ({ date }) => (date.getUTCHours() < 12 ? 'AM' : 'PM'),
  'H HH': numeric((date) => date.getUTCHours()),
  'k kk': numeric((date) => date.getUTCHours() || 24),
  'K KK': numeric((date) => date.getUTCHours() % 12),
  'h hh': numeric((date) => date.getUTCHours() % 12 || 12),
  'm mm': numeric((date) => date.getUTCMinutes()),
  's ss': numeric((date) => date.getUTCSeconds()),
  'S SS SSS SSSS SSSSS SSSSSS SSSSSSS SSSSSSSS SSSSSSSSS': ({ micros }, width) =>
    pad(micros * 1000, 9).slice(0, width),
});

// The session's zone is always UTC.
const ZONE_TEXTS = byName({
  'X XX XXX XXXX XXXXX ZZZZZ': 'Z',
  x: '+00',
  'xx xxxx Z ZZ ZZZ': '+0000',
  'xxx xxxxx': '+00:00',
  'O OOOO ZZZZ': 'GMT',
  'z zz zzz VV': 'UTC',
});

// The strftime codes that give the same text as `WRITERS` in the years 1 to 9999.
const STRFTIME = byName({
  yyyy: '%Y',
  yy: '%y',
  M: '%-m',
  MM: '%m',
  MMM: '%b',
  MMMM: '%B',
  d: '%-d',
  dd: '%d',
  DDD: '%j',
  'E EE EEE': '%a',
  EEEE: '%A',
  a: '%p',
  H: '%-H',
  HH: '%H',
  h: '%-I',
  hh: '%I',
  m: '%-M',
  mm: '%M',
  s: '%-S',
  ss: '%S',
  SSS: '%g',
  SSSSSS: '%f',
});

const formatterOf = cachedByPattern((pattern) => {
  const writers = tokenizePattern(pattern).map((token): ((moment: Moment) => string) => {
    if ('text' in token) return () => token.text;
    const { letters } = token;
    const zone = ZONE_TEXTS.get(letters);
    if (zone) return () => zone;
    const write = WRITERS.get(letters) ?? refuse(letters, pattern);
    return (moment) => write(moment, letters.length);
  });
  return (moment: Moment) => writers.map((write) => write(moment)).join('');
});

function strftimeOf(pattern: string): string | undefined {
  const parts = tokenizePattern(pattern).map((token) =>
    'text' in token
      ? token.text.replaceAll('%', '%%')
      : (STRFTIME.get(token.letters) ?? ZONE_TEXTS.get(token.letters)),
  );
  return parts.includes(undefined) ? undefined : parts.join('');
}

function format(time: Expr, pattern: Expr): Expr {
  const viaUdf = (sql: string): Expr =>
    callUdf('date_format', [{ type: TIMESTAMP, sql }, pattern], STRING, (micros: bigint, text: string) =>
      formatterOf(text)(momentOf(micros)),
    );
  const known = pattern.constant?.value;
  if (typeof known !== 'string') return viaUdf(time.sql);
  // A bad pattern is refused before any row is read.
  formatterOf(known);
  const layout = strftimeOf(known);
  if (!layout) return viaUdf(time.sql);
  return typed(
    STRING,
    bindOnce([time.sql], (at) => {
      const isOutOfRange = `${at} < TIMESTAMP '0001-01-01' OR ${at} >= TIMESTAMP '10000-01-01'`;
      return `CASE WHEN ${isOutOfRange} THEN ${viaUdf(at).sql} ELSE strftime(${at}, ${stringSql(layout)}) END`;
    }),
  );
}

export const FORMATTING: Definitions = {
  date_format: scalar((args, call) =>
    format(...(bindArguments(args, call, ['timestamp', 'string']) as [Expr, Expr])),
  ),
  from_unixtime: scalar((args, call) => {
    const [seconds, pattern = literal(STRING, DEFAULT_PATTERN)] = bindArguments(args, call, [
      'bigint',
      'string?',
    ]);
    return format(typed(TIMESTAMP, `make_timestamp(${seconds!.sql} * ${SECOND})`), pattern);
  }),
};
