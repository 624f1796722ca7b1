// Option "dateFormat": a pattern as Java and Spark write it (`dd/MM/yy HH:mm`), or as strftime does (`%d/%m/%y %H:%M`).
import { ArgumentError } from '../../errors.js';

/** Each part's name and what it matches. A part that directly precedes another has a fixed width. */
type Part = readonly [name: string, loose: string, fixed?: string];

const twoDigits = (name: string): Part => [name, '\\d\\d?', '\\d\\d'];
const PARTS = {
  year: ['year', '\\d{4}'],
  // Java's two digits are 2000 to 2099, and strftime's 1969 to 2068.
  yearFrom2000: ['yearFrom2000', '\\d\\d'],
  yearFrom1969: ['yearFrom1969', '\\d\\d'],
  month: twoDigits('month'),
  monthName: ['monthName', '[a-z]{3,9}'],
  day: twoDigits('day'),
  weekday: ['weekday', '[a-z]{3,9}'],
  hour: twoDigits('hour'),
  hourOfHalf: twoDigits('hourOfHalf'),
  minute: ['minute', '\\d\\d'],
  second: ['second', '\\d\\d'],
  fraction: ['fraction', '\\d{1,9}'],
  half: ['half', '[ap]m'],
  zone: ['zone', 'Z|UTC|GMT|[+-]\\d\\d(?::?\\d\\d)?'],
} satisfies Record<string, Part>;

const TOKENS: readonly (readonly [token: RegExp, part: Part])[] = [
  [/^(?:yyyy|uuuu|y|YYYY|%Y)$/, PARTS.year],
  [/^(?:yy|uu)$/, PARTS.yearFrom2000],
  [/^%y$/, PARTS.yearFrom1969],
  [/^(?:MM?|%-?m)$/, PARTS.month],
  [/^(?:MMMM?|%[bB])$/, PARTS.monthName],
  [/^(?:dd?|%-?d|%e)$/, PARTS.day],
  [/^(?:E{1,4}|%[aA])$/, PARTS.weekday],
  [/^(?:HH?|%-?H)$/, PARTS.hour],
  [/^(?:hh?|%-?I)$/, PARTS.hourOfHalf],
  [/^(?:mm|%M)$/, PARTS.minute],
  [/^(?:ss|%S)$/, PARTS.second],
  [/^(?:S+|%f)$/, PARTS.fraction],
  [/^(?:a|%p)$/, PARTS.half],
  [/^(?:X+|x+|Z+|z|%:?z|%Z)$/, PARTS.zone],
];

export interface DatePattern {
  /** Rewrites text that has the pattern into a form that cannot be misread. Returns `undefined` for other text. */
  rewrite(text: string): string | undefined;
  /** Whether other text may be ISO 8601. It may not if the pattern has the day between the year and the month. */
  readonly allowsIso: boolean;
}

export function compileDatePattern(pattern: string): DatePattern {
  const pieces = piecesOf(pattern);
  const names = pieces.flatMap((piece) => (typeof piece === 'string' ? [] : piece[0]));
  checkParts(names);
  const source = pieces.map((piece, i) => {
    if (typeof piece === 'string') return piece.replace(/[^\w\s]/g, '\\$&');
    const touchesPart = [pieces[i - 1], pieces[i + 1]].some((each) => typeof each === 'object');
    return `(?<${piece[0]}>${touchesPart ? (piece[2] ?? piece[1]) : piece[1]})`;
  });
  const allowsIso = !names.join().includes('year,day');
  // After a pattern of a date alone, a time of day may follow in any usual form. A "T" is the mark of ISO 8601.
  const rest = names.some((name) => name.startsWith('hour')) ? '' : `(?<rest>[${allowsIso ? 'T' : ''} ].*)?`;
  const matcher = new RegExp(`^${source.join('')}${rest}$`, 'i');
  return {
    rewrite(text) {
      const parts = matcher.exec(text)?.groups;
      return parts && spell(parts);
    },
    allowsIso,
  };
}

function piecesOf(pattern: string): (Part | string)[] {
  const isStrftime = pattern.includes('%');
  const expanded = pattern.replace('%F', '%Y-%m-%d').replace('%T', '%H:%M:%S');
  const tokens = expanded.match(isStrftime ? /%[-:]?.?|[^%]+/gs : /'[^']*'|([A-Za-z])\1*|./gs) ?? [];
  return tokens.map((token) => {
    if (token === '%%') return '%';
    if (!(isStrftime ? token.startsWith('%') : /^[a-z]/i.test(token))) {
      return isStrftime ? token : token.replace(/^'(.*)'$/s, '$1');
    }
    const advice = isStrftime ? '' : " Put text in single quotes, as in 'T'.";
    return (
      TOKENS.find(([form]) => form.test(token))?.[1] ??
      fail(`has "${token}", which is not supported.${advice}`)
    );
  });
}

function checkParts(names: readonly string[]): void {
  const count = (start: string): number => names.filter((name) => name.startsWith(start)).length;
  const wrong = ['year', 'month', 'day'].find((part) => count(part) !== 1);
  if (wrong) fail(`must have the ${wrong} once. A month is MM or %m, and minutes are mm or %M.`);
  if (new Set(names).size < names.length || count('hour') > 1) fail('has a part twice.');
  if (count('hourOfHalf') !== count('half')) {
    fail('needs AM or PM (a, %p) with an hour from 1 to 12, and only then.');
  }
  const needs = { minute: 'hour', second: 'minute', fraction: 'second', zone: 'hour' };
  for (const [part, needed] of Object.entries(needs)) {
    if (count(part) > count(needed)) fail(`has a ${part}, but no ${needed}.`);
  }
}

function fail(problem: string): never {
  throw new ArgumentError(`The pattern ${problem}`);
}

function spell(parts: Partial<Record<string, string>>): string {
  const { yearFrom1969, yearFrom2000, month, monthName, day, weekday, minute = '00', second = '00' } = parts;
  const year =
    parts.year ?? (yearFrom1969 ? 1969 + ((Number(yearFrom1969) + 31) % 100) : 2000 + Number(yearFrom2000));
  const hour = parts.hour ?? parts.hourOfHalf;
  const clock =
    hour && ` ${hour}:${minute}:${second}.${parts.fraction ?? 0}${parts.half ? ` ${parts.half}` : ''}`;
  const zone = parts.zone ? ` ${parts.zone}` : '';
  return `${weekday ? `${weekday} ` : ''}${year}-${month ?? monthName!}-${day!}${clock ?? parts.rest ?? ''}${zone}`;
}
