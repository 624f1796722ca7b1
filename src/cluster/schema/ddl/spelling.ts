// Names and values as CQL. A name is quoted only where it has to be, as people read and edit this text.
import { quoteName, quoteText } from '../../../protocol/index.js';
import type { OptionValue } from './definition.js';

const wordSet = (text: string): ReadonlySet<string> => new Set(text.split(/\s+/));

// The words that any version of Cassandra reserves.
const RESERVED =
  wordSet(`add allow alter and apply asc authorize batch begin between by columnfamily create default
  delete desc describe drop entries execute false from full grant if in index infinity insert into is keyspace limit
  materialized mbean mbeans modify nan norecursive not null of on or order primary rename replace revoke schema select
  set table to token true truncate unlogged unset update use using view where with`);

// These may name a column, but not a type or a function.
const RESERVED_FOR_TYPES =
  wordSet(`ascii bigint bitstring blob boolean byte cast complex count counter date decimal
  distinct double duration enum float inet int interval json macaddr maxwritetime smallint text time timestamp timeuuid
  tinyint ttl uuid varchar varint writetime`);

// Such as p1d, which is a duration in ISO 8601.
const LIKE_DURATION = /^pt?\d+[ymwdhs]/;

const UNQUOTED_TYPES = wordSet(
  'bigint boolean counter decimal double duration float int smallint timeuuid tinyint uuid varint',
);

export function spellName(name: string): string {
  const isPlain = /^[a-z][a-z\d_]*$/.test(name) && !RESERVED.has(name) && !LIKE_DURATION.test(name);
  return isPlain ? name : quoteName(name);
}

/** For the name of a type, a function or an aggregate. */
export function spellTypeName(name: string): string {
  return RESERVED_FOR_TYPES.has(name) ? quoteName(name) : spellName(name);
}

export function spellOption(value: OptionValue): string {
  if (typeof value === 'string') return quoteText(value);
  if (typeof value !== 'object') return String(value);
  const entries = Object.entries(value).sort(([a], [b]) => Number(b === 'class') - Number(a === 'class'));
  return `{${entries.map(([key, text]) => `${quoteText(key)}: ${quoteText(text)}`).join(', ')}}`;
}

/** The literal for a value that the schema tables hold as text. */
export function spellValue(type: string, text: string | null): string {
  if (text === null) return 'null';
  if (type === 'blob' && /^[\da-f]*$/i.test(text)) return `0x${text}`;
  return UNQUOTED_TYPES.has(type) && /^[\wµ.+-]+$/.test(text) ? text : quoteText(text);
}

/** Code is easier to read between dollar signs, where its quotes need no doubling. */
export function spellCode(code: string): string {
  return `${code}$`.includes('$$') ? quoteText(code) : `$$${code}$$`;
}
