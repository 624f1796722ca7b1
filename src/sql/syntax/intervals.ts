import { invalid } from '../sql-error.js';
import type { Tokens } from './tokens.js';
import type { Node, NodeOf } from './tree.js';

const UNIT = /^(YEAR|MONTH|WEEK|DAY|HOUR|MINUTE|SECOND|MILLISECOND|MICROSECOND)S?$/i;

// For each unit of a literal with TO: its name, the separator before it, and its exclusive limit unless it comes first.
const SPANS: readonly (readonly (readonly [unit: string, lead: string, end: number])[])[] = [
  [
    ['year', '', Infinity],
    ['month', '-', 12],
  ],
  [
    ['day', '', Infinity],
    ['hour', ' ', 24],
    ['minute', ':', 60],
    ['second', ':', 60],
  ],
];

export function atInterval(tokens: Tokens): boolean {
  return (
    tokens.at('INTERVAL') &&
    (['number', 'string'].includes(tokens.peek(1).kind) ||
      (['-', '+'].includes(tokens.peek(1).key) && UNIT.test(tokens.peek(3).key)))
  );
}

export function parseInterval(tokens: Tokens): Node {
  const { start } = tokens.take();
  if (tokens.peek(tokens.at('-') || tokens.at('+') ? 3 : 2).key === 'TO') return parseSpan(tokens, start);
  const words: string[] = [];
  const isUnitAt = (ahead: number): boolean => UNIT.test(tokens.peek(ahead).key);
  for (;;) {
    // A sign or a further amount belongs to the interval only if a unit follows the amount.
    const sign = isUnitAt(2) ? tokens.acceptOne('-', '+') : undefined;
    if (!sign && words.length > 0 && !isUnitAt(1)) break;
    if (!['number', 'string'].includes(tokens.peek().kind)) break;
    const amount = tokens.take().text.trim();
    words.push(sign === '-' ? `-${amount}`.replace(/^--/, '').replace(/^-\+/, '-') : amount);
    if (isUnitAt(0)) words.push(tokens.take().text);
  }
  const span = tokens.spanFrom(start);
  const parts =
    intervalParts(words.join(' ')) ??
    invalid('An interval is amounts with their units, as in INTERVAL 1 DAY 2 HOURS.', span);
  return { kind: 'interval', parts, ...span };
}

/** The amounts and units of text such as `1 day -2 hours`, or `undefined` if it is no such text. */
export function intervalParts(text: string): NodeOf<'interval'>['parts'] | undefined {
  const words = text
    .trim()
    .replace(/^interval\s+/i, '')
    .replace(/(?<=[+-])\s+/g, '')
    .split(/\s+/);
  const parts = words.flatMap((amount, i) =>
    i % 2 === 0 ? [[amount, UNIT.exec(words[i + 1] ?? '')?.[1]?.toLowerCase() ?? ''] as const] : [],
  );
  return parts.every(([amount, unit]) => unit !== '' && /^[+-]?(\d+\.?\d*|\.\d+)$/.test(amount))
    ? parts
    : undefined;
}

/** `INTERVAL '1 02:03' DAY TO MINUTE` */
function parseSpan(tokens: Tokens, start: number): Node {
  const isNegated = tokens.acceptOne('-', '+') === '-';
  const text = tokens.string().trim();
  const from = tokens.name().toLowerCase();
  tokens.expect('TO');
  const to = tokens.name('a unit').toLowerCase();
  const span = tokens.spanFrom(start);
  const fields = SPANS.flatMap((units) => {
    const [first, last] = [from, to].map((name) => units.findIndex(([unit]) => unit === name)) as [
      number,
      number,
    ];
    return first >= 0 && last > first ? units.slice(first, last + 1) : [];
  });
  const pattern = fields.map(
    ([unit, lead], i) => `${i > 0 ? `${lead}(\\d{1,2}` : '(\\d+'}${unit === 'second' ? '(?:\\.\\d+)?' : ''})`,
  );
  const [, sign, ...amounts] = new RegExp(`^([+-]?)${pattern.join('')}$`).exec(text) ?? [];
  if (amounts.length === 0 || amounts.some((amount, i) => i > 0 && Number(amount) >= fields[i]![2])) {
    invalid("This is no interval such as '1-2' YEAR TO MONTH or '1 02:03:04' DAY TO SECOND.", span);
  }
  const minus = (sign === '-') !== isNegated ? '-' : '';
  return { kind: 'interval', parts: amounts.map((amount, i) => [minus + amount, fields[i]![0]]), ...span };
}
