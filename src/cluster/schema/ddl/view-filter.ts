import { ArgumentError } from '../../../errors.js';
import { displayName, quoteText } from '../../../protocol/index.js';
import type { ViewDefinition } from './definition.js';

const NAME = '"(?:[^"]|"")*"';
const AFTER_TEXT = String.raw`(?= AND |$|[,:)\]}])`;
const QUOTED = new RegExp(`${NAME}|'(?:[^']|'')*'${AFTER_TEXT}`, 'g');
const LOOSELY_QUOTED = new RegExp(`${NAME}|'(.*?)'${AFTER_TEXT}`, 'gs');

function isWellFormed(filter: string): boolean {
  return !/['";$]|--|\/[/*]/.test(filter.replace(QUOTED, ' '));
}

/** Cassandra stores a view's filter without doubling the quotes within its texts, as in `name = 'it's'`. */
export function spellFilter({ name, where }: ViewDefinition): string {
  if (isWellFormed(where)) return where;
  const mended = where.replace(LOOSELY_QUOTED, (whole, text?: string) =>
    text === undefined ? whole : quoteText(text),
  );
  if (isWellFormed(mended)) return mended;
  throw new ArgumentError(
    `The server holds a filter for the view ${displayName(name)} that is not CQL: ${where}`,
  );
}
