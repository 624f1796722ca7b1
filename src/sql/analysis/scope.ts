import { hint } from '../../near-match.js';
import { invalid, type Span } from '../sql-error.js';
import type { Expr } from '../typing/expr.js';

/** A column, and the name by which a query refers to it. */
export interface Attribute {
  readonly name: string;
  /** Such as catalog, keyspace and table. A reference may put any suffix of it before the name. */
  readonly qualifier: readonly string[];
  readonly column: Expr;
  /** A column that USING has merged with another. It is found only through its qualifier. */
  readonly isHidden?: boolean;
  /**
   * The select item that named the column with AS. Two aliases of one name are ambiguous even if their values
   * are the same.
   */
  readonly alias?: Span;
}

/** A resolved name. `fields` are the parts of a dotted name that follow the column's own. */
export interface Match {
  readonly column: Expr;
  readonly fields: readonly string[];
}

export const isSameName = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();

export function isQualifiedBy({ qualifier }: Attribute, parts: readonly string[]): boolean {
  const tail = qualifier.slice(qualifier.length - parts.length);
  return parts.length <= qualifier.length && parts.every((part, i) => isSameName(part, tail[i]!));
}

export function findAttribute(attributes: readonly Attribute[], parts: readonly string[]): Match | undefined {
  for (let length = Math.min(parts.length - 1, 3); length >= 0; length--) {
    const qualifier = parts.slice(0, length);
    const found = attributes.filter(
      (each) =>
        isSameName(each.name, parts[length]!) &&
        isQualifiedBy(each, qualifier) &&
        (length > 0 || !each.isHidden),
    );
    if (found.some(({ column, alias }) => column.sql !== found[0]!.column.sql || alias !== found[0]!.alias)) {
      const meanings = found.map((each) => [...each.qualifier.slice(-1), each.name].join('.'));
      invalid(
        `"${parts.slice(0, length + 1).join('.')}" is ambiguous. It could be ${meanings.join(' or ')}.`,
      );
    }
    if (found[0]) return { column: found[0].column, fields: parts.slice(length + 1) };
  }
  return undefined;
}

/** What a subquery can see of the query around it. `references` collects the outer columns that it uses. */
export interface OuterScope {
  find(parts: readonly string[]): Match | undefined;
  hasTable(qualifier: readonly string[]): boolean;
  readonly references: Set<string>;
  /** Whether the subquery belongs to an EXISTS or an IN. */
  readonly isPredicate?: boolean;
}

export function unknownColumn(parts: readonly string[], attributes: readonly Attribute[]): never {
  const names = [...new Set(attributes.map(({ name }) => name))];
  const advice =
    hint(parts.at(-1)!, names) || (names.length > 0 ? ` There are ${names.slice(0, 30).join(', ')}.` : '');
  return invalid(`There is no column "${parts.join('.')}".${advice}`);
}
