// Finds the user types in the text of a type.
import { NAME_PATTERN, unquoteName } from '../../../protocol/index.js';
import type { TypeDefinition } from './definition.js';
import { spellTypeName } from './spelling.js';

type UserTypes = ReadonlyMap<string, TypeDefinition>;

// A custom type's class is in single quotes, and a word before < is a collection or the like.
const TOKEN = new RegExp(`'[^']*'|\\w+<|${NAME_PATTERN}`, 'g');

const BUILT_IN =
  /^(?:ascii|blob|boolean|counter|date|decimal|double|duration|float|inet|text|time|timestamp|(?:time)?uuid|(?:big|small|tiny|var)?int)$/;

function userTypeOf(token: string, types: UserTypes): TypeDefinition | undefined {
  return /^'|^\d|<$/.test(token) || BUILT_IN.test(token) ? undefined : types.get(unquoteName(token));
}

/** The schema tables leave some names of types bare that CQL reads only in quotes. */
export function spellType(text: string, types: UserTypes): string {
  return text.replace(TOKEN, (token) => {
    const type = userTypeOf(token, types);
    return type ? spellTypeName(type.name) : token;
  });
}

/** The user types that these types need, each after those that it needs itself. */
export function typesUsedBy(texts: readonly string[], types: UserTypes): TypeDefinition[] {
  const seen = new Set<TypeDefinition>();
  const visit = (text: string): TypeDefinition[] =>
    (text.match(TOKEN) ?? []).flatMap((token) => {
      const type = userTypeOf(token, types);
      if (!type || seen.has(type)) return [];
      seen.add(type);
      return [...type.fields.flatMap((field) => visit(field.type)), type];
    });
  return texts.flatMap(visit);
}
