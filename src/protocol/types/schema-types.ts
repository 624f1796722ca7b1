import { ProtocolError } from '../../errors.js';
import { MAX_TYPE_TEXT } from '../limits.js';
import type { CqlType, UserType } from './cql-type.js';
import { readTypeText } from './type-text.js';

/** A row of `system_schema.types`. */
export interface UserTypeRow {
  readonly type_name: string;
  readonly field_names: readonly string[];
  readonly field_types: readonly string[];
}

/**
 * Makes the parser for the column types of one table, as the schema tables spell them. The text is the server's,
 * so a fault is a ProtocolError, and the limits hold through user types: one that contains itself is too deep.
 */
export function schemaTypeParser(keyspace: string, rows: readonly UserTypeRow[]): (text: string) => CqlType {
  const rowsByName = new Map(rows.map((row) => [row.type_name, row]));
  let charactersLeft = MAX_TYPE_TEXT;

  function parse(text: unknown, depth: number): CqlType {
    if (typeof text !== 'string') throw new ProtocolError('A column or field in the schema has no type.');
    charactersLeft -= text.length;
    if (charactersLeft < 0) {
      throw new ProtocolError(`The types of a table take more than ${MAX_TYPE_TEXT} characters.`);
    }
    return readTypeText(text, depth, userType, (message) => new ProtocolError(`In the schema, ${message}`));
  }

  function userType(name: string, depth: number): UserType | undefined {
    const row = rowsByName.get(name);
    if (!row) return undefined;
    if (!isTextList(row.field_names) || !isTextList(row.field_types)) {
      throw new ProtocolError('A user type in the schema has no list of fields.');
    }
    const fields = row.field_names.map((field, i) => ({
      name: field,
      type: parse(row.field_types[i], depth + 1),
    }));
    return { kind: 'udt', keyspace, name, fields };
  }

  return (text) => parse(text, 0);
}

function isTextList(value: unknown): boolean {
  return Array.isArray(value) && value.every((item) => typeof item === 'string');
}
