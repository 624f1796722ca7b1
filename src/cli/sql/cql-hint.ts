import { RingwireError } from '../../errors.js';

const TEXT_OR_COMMENT = /'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|`[^`]*`|--.*|\/\*[^]*?\*\//g;

const ONLY_CQL = [
  /^(?:UPDATE|DELETE|BEGIN|GRANT|REVOKE|CONSISTENCY|LIST (?:ROLES|USERS|ALL))\b/,
  /^(?:CREATE|ALTER|DROP) (?:OR REPLACE )?(?:KEYSPACE|TYPE|(?:CUSTOM )?INDEX|MATERIALIZED|AGGREGATE|TRIGGER|ROLE|USER)\b/,
  /^DESC(?:RIBE)? (?:KEYSPACES?|TABLES|TYPES?|CLUSTER|(?:FULL )?SCHEMA)\b/,
  /^(?:CREATE|ALTER) .*\bWITH \w+ ?=/,
  /^INSERT .*\b(?:IF NOT EXISTS$|JSON ')/,
  /^SELECT JSON\b/,
  /\b(?:ALLOW FILTERING|USING (?:TTL|TIMESTAMP)|PRIMARY KEY|PER PARTITION LIMIT|ANN OF|CONTAINS (?:KEY\b|['\d])|TOKEN ?\()/,
];

// A statement that failed in another way was understood as SQL.
const MISUNDERSTOOD = ['SQL_SYNTAX', 'SQL_INVALID', 'SQL_UNSUPPORTED', 'NO_SUCH_TABLE', 'NO_SUCH_KEYSPACE'];

/** Adds a pointer to `ringwire cql` to the error of a statement that is written in CQL. */
export function pointToCql(error: unknown, statement: string): void {
  if (!(error instanceof RingwireError) || !MISUNDERSTOOD.includes(error.code)) return;
  const words = statement
    .replace(TEXT_OR_COMMENT, (found) => (/^[-/]/.test(found) ? ' ' : "''"))
    .replace(/\s+/g, ' ')
    .trim()
    .toUpperCase();
  if (ONLY_CQL.some((pattern) => pattern.test(words))) {
    error.message += '\nThis looks like CQL, and this command runs Spark SQL. Run it with "ringwire cql".';
  }
}
