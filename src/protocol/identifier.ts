/** Quotes a name for CQL, so that keywords, capitals and punctuation stay part of the name. */
export function quoteName(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

export function quoteText(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

/** The source of a pattern that matches one name, bare or quoted. */
export const NAME_PATTERN = '\\w+|"(?:[^"]|"")+"';

/** The name that CQL reads from this text: a bare one is lower-cased. */
export function unquoteName(text: string): string {
  return text.startsWith('"') ? text.slice(1, -1).replaceAll('""', '"') : text.toLowerCase();
}

/** For messages: quoted only where it would otherwise read back differently. */
export function displayName(name: string): string {
  return /^[a-z][a-z0-9_]*$/.test(name) ? name : quoteName(name);
}
