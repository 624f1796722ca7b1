// Without option "dialect" a backslash is ordinary text. These are the signs of a file in which it is an escape.
import type { LoadOptions } from './options.js';

export const DUMP_ADVICE =
  'If PostgreSQL or MySQL wrote this file, set option "dialect" to postgres or mysql.';

/** What to tell the user, if the start of a CSV file looks escaped. */
export function escapesIn(head: Buffer, delimiter: string, options: LoadOptions): string | undefined {
  if (options.dialect !== undefined || !head.includes('\\')) return undefined;
  const text = head.toString('latin1');
  const edge = `[\\x${delimiter.charCodeAt(0).toString(16).padStart(2, '0')}\\r\\n]`;
  if (new RegExp(`(?:^|${edge})\\\\N(?:$|${edge})`).test(text) && !options.null?.includes('\\N')) {
    return `It has fields of \\N, which are read as text. ${DUMP_ADVICE}`;
  }
  const escapesOnly = (part: string, escape: RegExp): boolean => !/\\./s.test(part.replace(escape, ''));
  if (
    escapesOnly(text, /\\[\\tnrN0"\t\n]/g) &&
    /\\[\\tnr\t\n]/.test(text) &&
    (delimiter === '\t' || text.includes('\\N'))
  ) {
    return `Its backslashes look like escapes, and are read as text. ${DUMP_ADVICE}`;
  }
  const quoted = text.match(/"[^"\\]*(?:\\.[^"\\]*){0,1000}"+/gs) ?? [];
  const escaped = quoted.filter((field) => field.includes('\\'));
  const hasDoubledQuote = quoted.some((field) => /[^\\"]""$/.test(field));
  if (escaped.length === 0 || hasDoubledQuote || !escaped.every((field) => escapesOnly(field, /\\[\\"]/g))) {
    return undefined;
  }
  return 'Backslashes in its quoted fields look like escapes, and are read as text. If Spark or DSBulk wrote this file, set option "dialect" to dsbulk.';
}
