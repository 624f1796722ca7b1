import { invalid, unsupported } from '../sql-error.js';
import { decimal, MAX_PRECISION, type SqlType, type StructField } from '../typing/sql-type.js';
import type { Tokens } from './tokens.js';

const SIMPLE: Partial<Record<string, SqlType>> = Object.fromEntries(
  (
    [
      ['boolean', 'BOOLEAN'],
      ['tinyint', 'TINYINT BYTE'],
      ['smallint', 'SMALLINT SHORT'],
      ['int', 'INT INTEGER'],
      ['bigint', 'BIGINT LONG'],
      ['float', 'FLOAT REAL'],
      ['double', 'DOUBLE'],
      ['string', 'STRING'],
      ['binary', 'BINARY'],
      ['date', 'DATE'],
      ['timestamp', 'TIMESTAMP TIMESTAMP_LTZ'],
      ['null', 'VOID'],
    ] as const
  ).flatMap(([kind, names]) => names.split(' ').map((name) => [name, { kind }])),
);

export function parseStructField(tokens: Tokens): StructField {
  const name = tokens.name();
  tokens.accept(':');
  const type = parseType(tokens);
  if (tokens.at('NOT', 'NULL')) unsupported('NOT NULL for a field', tokens.peek());
  if (tokens.accept('COMMENT')) tokens.string();
  return { name, type };
}

export function parseType(tokens: Tokens): SqlType {
  const token = tokens.peek();
  const name = tokens.name('a type').toUpperCase();
  const inside = <T>(read: () => T): T => {
    tokens.expect('<');
    const result = tokens.nested(read);
    tokens.expect('>');
    return result;
  };
  switch (name) {
    case 'DECIMAL':
    case 'DEC':
    case 'NUMERIC': {
      const [precision = 10, scale = 0, more] = tokens.at('(')
        ? tokens.parenthesised(() => tokens.list(() => tokens.integer()))
        : [];
      if (precision < 1 || precision > MAX_PRECISION || scale > precision || more !== undefined) {
        invalid(
          `A decimal has a precision from 1 to ${MAX_PRECISION}, and a scale no larger.`,
          tokens.spanFrom(token.start),
        );
      }
      return decimal(precision, scale);
    }
    // Spark casts to these as it does to STRING.
    case 'VARCHAR':
    case 'CHAR':
    case 'CHARACTER':
      tokens.parenthesised(() => tokens.integer());
      return { kind: 'string' };
    case 'ARRAY':
      return inside(() => ({ kind: 'array', element: parseType(tokens) }));
    case 'MAP':
      return inside(() => {
        const key = parseType(tokens);
        tokens.expect(',');
        return { kind: 'map', key, value: parseType(tokens) };
      });
    case 'STRUCT':
      if (tokens.at('<>') || tokens.at('<', '>')) unsupported('A struct with no fields', token);
      return inside(() => ({ kind: 'struct', fields: tokens.list(() => parseStructField(tokens)) }));
    default:
      return SIMPLE[name] ?? unsupported(`The type ${name}`, token);
  }
}
