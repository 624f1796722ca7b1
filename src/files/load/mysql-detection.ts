// MySQL lets whoever dumps a table choose its quotes and line ends, and escapes only what would clash with those.
import type { CsvSyntax } from '../scanning/csv-scanner.js';

/** Whether it looks as with ENCLOSED BY: most of its lines have a field that starts and ends with a quote. */
export function hasEnclosedFields(head: Buffer): boolean {
  const text = head.toString('latin1', 0, 1 << 16).replace(/\\./gs, '_');
  const lines = text.split('\n').filter((line) => line !== '');
  const withoutJson = (line: string): string => line.replace(/[[{].*[\]}](?=\t|$)/, '');
  const enclosing = lines.filter((line) => /(?:^|[,;|\t])"[^"]*"(?:\r?$|[,;|\t])/.test(withoutJson(line)));
  return enclosing.length * 2 > lines.length;
}

/**
 * In a value, only the first byte of the line end is escaped. In doubt this says CR LF: if that is wrong, rows run
 * together and fail, whereas the other mistake would add a CR to the last value of each.
 */
export function lineEndOf(head: Buffer, isWhole: boolean): CsvSyntax['lineEnd'] {
  const text = head.toString('latin1').replace(/\\[^\n]/g, '_');
  const suggestsLf = /\\\n|\r[^\n]/.test(text) || (isWhole && /(?<!\r)\n$/.test(text));
  return text.includes('\r\n') && !suggestsLf ? 'crlf' : 'lf';
}
