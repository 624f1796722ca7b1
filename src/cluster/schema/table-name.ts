import { ArgumentError } from '../../errors.js';
import { displayName, NAME_PATTERN, quoteName, showValue, unquoteName } from '../../protocol/index.js';

export interface TableName {
  readonly keyspace: string;
  readonly name: string;
}

const QUALIFIED = new RegExp(`^(?:(${NAME_PATTERN})\\.)?(${NAME_PATTERN})$`);

/** Follows CQL: `Shop.Words` is shop.words, and `shop."Words"` keeps its capital. */
export function parseTableName(text: unknown, defaultKeyspace: string | undefined): TableName {
  const [, qualifier, name] = (typeof text === 'string' ? QUALIFIED.exec(text) : null) ?? [];
  if (!name) {
    throw new ArgumentError(`${showValue(text)} is not a table name such as shop.words or shop."Words".`);
  }
  const keyspace = qualifier ? unquoteName(qualifier) : defaultKeyspace;
  if (!keyspace) {
    throw new ArgumentError(`Table ${name} needs a keyspace. Write keyspace.${name}, or connect with one.`);
  }
  return { keyspace, name: unquoteName(name) };
}

export function quoteTable({ keyspace, name }: TableName): string {
  return `${quoteName(keyspace)}.${quoteName(name)}`;
}

export function displayTable({ keyspace, name }: TableName): string {
  return `${displayName(keyspace)}.${displayName(name)}`;
}
