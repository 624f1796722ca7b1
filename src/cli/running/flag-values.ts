import { readFileSync } from 'node:fs';
import { showValue } from '../../protocol/index.js';
import type { ValueKind } from '../flags/spec.js';
import { parseConditions } from './where.js';

/**
 * `earlier` is the value from earlier uses of the same flag. The caller puts the flag's name before an error's message.
 */
type Reader = (text: string, earlier: unknown) => unknown;

const UNIT_SECONDS: Readonly<Record<string, number>> = { '': 1, s: 1, m: 60, h: 3600, d: 86_400 };
const INSTANT =
  /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d(?::\d\d)?)(?:(?<=:\d\d:\d\d)\.(\d{1,6}))?(Z|[+-]\d\d:?\d\d)$/;

function expect(expected: string, text: string): never {
  throw new Error(`must be ${expected}, not ${showValue(text)}.`);
}

function whole(text: string, expected = 'a whole number'): number {
  return /^\d+$/.test(text) && Number.isSafeInteger(Number(text)) ? Number(text) : expect(expected, text);
}

function bytes(text: string): number {
  const [, digits, unit = ''] =
    /^(\d+)(?:([KMG])i?)?B?$/i.exec(text) ?? expect('a size such as 4096, 512K or 64M', text);
  return Number(digits) * 1024 ** ['', 'K', 'M', 'G'].indexOf(unit.toUpperCase());
}

/** A name that has a comma in it, or spaces around it, stands in double quotes. */
function list(text: string): string[] {
  const items = [...`${text},`.matchAll(/\s*(?:"((?:[^"]|"")*)"\s*|([^,\s][^,]*)),/gy)];
  if (items.map(([item]) => item).join('') !== `${text},`) expect('names with commas between them', text);
  return items.map(([, quoted, bare]) => quoted?.replaceAll('""', '"') ?? bare!.trim());
}

function repeatable(read: (text: string) => unknown[]): Reader {
  return (text, earlier = []) => [...(earlier as unknown[]), ...read(text)];
}

/** No message repeats the value, which for --conf may be a password. */
function pairs(findSign: (text: string) => number): Reader {
  return (text, earlier = {}) => {
    const sign = findSign(text);
    if (sign < 1) throw new Error('must have the form NAME=VALUE.');
    const key = text.slice(0, sign);
    if (Object.hasOwn(earlier as object, key)) throw new Error(`names ${showValue(key)} twice.`);
    return { ...(earlier as object), [key]: text.slice(sign + 1) };
  };
}

function ttl(text: string): number {
  const [, digits, unit] =
    /^(\d+)([smhd]?)$/.exec(text) ?? expect('seconds, or such as 90m, 12h or 30d', text);
  return Number(digits) * UNIT_SECONDS[unit!]!;
}

function timestamp(text: string): bigint {
  const expected = 'a time with its zone, such as 2024-01-05T08:00:00Z, or microseconds since 1970';
  // Seconds or milliseconds, read as microseconds, would be in 1970, and such rows lose to every other write.
  if (/^\d{10,13}$/.test(text)) {
    throw new Error(`must be ${expected}. ${text} looks like seconds or milliseconds.`);
  }
  if (/^\d+$/.test(text)) return BigInt(text);
  const [, day, time, fraction = '', zone] = INSTANT.exec(text) ?? expect(expected, text);
  const milliseconds = Date.parse(`${day!}T${time!}${zone!}`);
  // Date takes February 30 for a day in March.
  if (Number.isNaN(milliseconds) || !new Date(day!).toISOString().startsWith(day!)) expect(expected, text);
  return BigInt(milliseconds) * 1000n + BigInt(fraction.padEnd(6, '0'));
}

function times(text: string): string[] {
  const names = list(text);
  if (names.every((name) => name === 'ttl' || name === 'timestamp')) return names;
  throw new Error('takes ttl, timestamp or both.');
}

function clusteringColumn(item: string): unknown {
  const [, column, order] = /^(.+):(asc|desc)$/i.exec(item) ?? [];
  return order ? { column, order: order.toLowerCase() } : item;
}

function selected(item: string): unknown {
  const [, time, column, name] = /^(ttl|writetime)\((.+)\)(?:\s+as\s+(.+))?$/i.exec(item) ?? [];
  const key = time?.toLowerCase();
  return key ? { [key]: column, as: name ?? `${key}_${column!}` } : item;
}

function shard(text: string): unknown {
  const [index = 0, count = 0] = /^(\d+)\/(\d+)$/.exec(text)?.slice(1).map(Number) ?? [];
  return index < count ? { index, count } : expect('I/N with I from 0 to N - 1, such as 0/4', text);
}

function file(path: string): Buffer {
  // The key itself may have been given in place of its path, and must not be shown.
  if (path.includes('-----BEGIN')) throw new Error('takes the path of a file.');
  try {
    return readFileSync(path);
  } catch (cause) {
    throw new Error(
      `names ${path}, which cannot be read (${String((cause as NodeJS.ErrnoException).code)}).`,
      { cause },
    );
  }
}

export const READERS: Readonly<Record<ValueKind, Reader>> = {
  whole: (text) => whole(text),
  wholeOrAuto: (text) => (text === 'auto' ? text : whole(text, 'a whole number or "auto"')),
  // cqlsh and DSBulk use -1 for unlimited.
  wholeOrUnlimited: (text) =>
    text === 'unlimited' || text === '-1' ? Infinity : whole(text, 'a whole number or "unlimited"'),
  positive: (text) =>
    /^\d*\.?\d+$/.test(text) && Number(text) > 0 ? Number(text) : expect('a number above 0', text),
  bytes,
  bytesOrAuto: (text) => (text === 'auto' ? text : bytes(text)),
  character: (text) => (text === '\\t' || text.toLowerCase() === 'tab' ? '\t' : text),
  list: repeatable(list),
  repeated: repeatable((text) => [text]),
  pairs: pairs((text) => text.indexOf('=')),
  // A header can have an equals sign in it.
  lastPairs: pairs((text) => text.lastIndexOf('=')),
  field: (from) => ({ from }),
  ttl,
  timestamp,
  times: repeatable(times),
  clusteringKey: repeatable((text) => list(text).map(clusteringColumn)),
  text: (text) => text,
  selection: repeatable((text) => list(text).map(selected)),
  shard,
  conditions: repeatable(parseConditions),
  file,
};
