// Formats figures and values for people to read, whatever the machine's locale.

export { showValue as value } from '../../protocol/index.js';

export function withCommas(count: number): string {
  return String(Math.round(count)).replace(/\B(?=(?:\d{3})+$)/g, ',');
}

export function plural(count: number, noun: string): string {
  return `${withCommas(count)} ${noun}${count === 1 ? '' : 's'}`;
}

export function rows(count: number): string {
  return plural(count, 'row');
}

export function duration(seconds: number): string {
  const whole = Math.round(seconds);
  if (whole < 60) return `${whole} s`;
  if (whole < 3600) return `${Math.floor(whole / 60)} min ${whole % 60} s`;
  return `${Math.floor(whole / 3600)} h ${Math.floor(whole / 60) % 60} min`;
}

export function timeAndRate(count: number, seconds: number): string {
  const time = seconds < 10 ? `${seconds.toFixed(1)} s` : duration(seconds);
  return `in ${time}${count >= 1000 ? ` (${withCommas(count / seconds)} rows/s)` : ''}`;
}

/** The rows that were not written, to follow a sentence about those that were. */
export function unwrittenRows(
  report: Record<'rejected' | 'unknown' | 'notApplied' | 'notSent', number>,
): string {
  const { rejected, unknown, notApplied, notSent } = report;
  const outcomes = { rejected, 'of unknown fate': unknown, 'there already': notApplied, 'not sent': notSent };
  const parts = Object.entries(outcomes).flatMap(([outcome, count]) =>
    count > 0 ? `${withCommas(count)} ${outcome}` : [],
  );
  return parts.length > 0 ? `; ${parts.join(', ')}` : '';
}

export function bar(share: number, width: number): string {
  const full = Math.round(Math.min(share, 1) * width);
  return '█'.repeat(full) + '░'.repeat(width - full);
}
