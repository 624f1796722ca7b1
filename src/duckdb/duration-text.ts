import type { Duration } from '../protocol/index.js';

const CLOCK_UNITS = [
  ['h', 3_600_000_000_000n],
  ['m', 60_000_000_000n],
  ['s', 1_000_000_000n],
  ['ms', 1_000_000n],
  ['us', 1000n],
  ['ns', 1n],
] as const;

/**
 * Formats a duration as a CQL literal. DuckDB's intervals can mix signs, which gives `1mo-2d`, and CQL refuses that.
 */
export function formatDuration({ months, days, nanoseconds }: Duration): string {
  const parts: [count: bigint, unit: string][] = [
    [BigInt(months), 'mo'],
    [BigInt(days), 'd'],
  ];
  let rest = nanoseconds;
  for (const [unit, size] of CLOCK_UNITS) {
    parts.push([rest / size, unit]);
    rest %= size;
  }
  const text = parts.map(([count, unit]) => (count === 0n ? '' : `${count}${unit}`)).join('');
  if (text === '') return '0s';
  return parts.every(([count]) => count <= 0n) ? `-${text.replaceAll('-', '')}` : text;
}
