// The syntax tree of a query. Its names are not yet resolved.
import type { Span } from '../sql-error.js';
import type { SqlType } from '../typing/sql-type.js';

export type Node = Span &
  (
    | { readonly kind: 'literal'; readonly form: LiteralForm; readonly text: string }
    | { readonly kind: 'interval'; readonly parts: readonly (readonly [amount: string, unit: string])[] }
    | { readonly kind: 'parameter'; readonly key: string | number }
    | { readonly kind: 'name'; readonly parts: readonly string[] }
    | { readonly kind: 'star'; readonly qualifier: readonly string[] }
    | Call
    | { readonly kind: 'cast'; readonly value: Node; readonly type: SqlType; readonly isTry: boolean }
    | {
        readonly kind: 'case';
        readonly branches: readonly (readonly [when: Node, then: Node])[];
        readonly otherwise?: Node;
      }
    | { readonly kind: 'field'; readonly value: Node; readonly name: string }
    | { readonly kind: 'subscript'; readonly value: Node; readonly index: Node }
    | { readonly kind: 'lambda'; readonly parameters: readonly string[]; readonly body: Node }
    | {
        readonly kind: 'subquery';
        readonly use: 'value' | 'exists' | 'in';
        readonly query: Query;
        readonly value?: Node;
      }
    | { readonly kind: 'alias'; readonly value: Node; readonly name: string }
  );

export type NodeOf<Kind extends Node['kind']> = Extract<Node, { kind: Kind }>;

export type LiteralForm = 'null' | 'boolean' | 'number' | 'string' | 'binary' | 'date' | 'timestamp';

/** An operator is a call too, by its symbol or its keyword. */
export interface Call {
  readonly kind: 'call';
  /** In lower case. */
  readonly name: string;
  readonly args: readonly Node[];
  readonly distinct?: boolean;
  readonly ignoreNulls?: boolean;
  readonly filter?: Node;
  readonly over?: Window;
}

export interface Window extends Span {
  /** The name of a window in the WINDOW clause, in place of the rest. */
  readonly named?: string;
  readonly partitionBy: readonly Node[];
  readonly orderBy: readonly Ordering[];
  readonly frame?: { readonly unit: 'ROWS' | 'RANGE'; readonly from: Bound; readonly to: Bound };
}

/** Without an `offset`, PRECEDING and FOLLOWING are unbounded. */
export interface Bound {
  readonly side: 'PRECEDING' | 'FOLLOWING' | 'CURRENT ROW';
  readonly offset?: Node;
}

export interface Ordering {
  readonly value: Node;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

export interface Alias {
  readonly name: string;
  readonly columns?: readonly string[];
}

export interface Query extends Span {
  readonly kind: 'query';
  readonly with: readonly (Alias & { readonly query: Query })[];
  readonly body: Select | SetOperation | Values | Query;
  readonly orderBy: readonly Ordering[];
  readonly limit?: Node;
  readonly offset?: Node;
}

export interface SelectItem {
  readonly value: Node;
  /** A generator may have several. */
  readonly aliases?: readonly string[];
}

export interface Select extends Span {
  readonly kind: 'select';
  readonly distinct: boolean;
  readonly items: readonly SelectItem[];
  readonly from?: Relation;
  readonly where?: Node;
  /** `sets` is absent for a plain GROUP BY. It holds positions in `keys`. */
  readonly groupBy?: { readonly keys: readonly Node[]; readonly sets?: readonly (readonly number[])[] };
  readonly having?: Node;
  readonly windows: ReadonlyMap<string, Window>;
}

export interface SetOperation extends Span {
  readonly kind: 'set-operation';
  readonly operator: 'UNION' | 'INTERSECT' | 'EXCEPT';
  readonly all: boolean;
  readonly left: Query['body'];
  readonly right: Query['body'];
}

export interface Values extends Span {
  readonly kind: 'values';
  readonly rows: readonly (readonly Node[])[];
  readonly alias?: Alias;
}

interface Named {
  readonly value: Node;
  readonly alias: string | undefined;
}

export type JoinType = 'inner' | 'left' | 'right' | 'full' | 'semi' | 'anti';

export type Relation =
  | Values
  | (Span &
      (
        | { readonly kind: 'table'; readonly parts: readonly string[]; readonly alias?: Alias }
        | { readonly kind: 'derived'; readonly of: Query | Relation; readonly alias?: Alias }
        | { readonly kind: 'function'; readonly call: NodeOf<'call'>; readonly alias?: Alias }
        | {
            readonly kind: 'lateral-view';
            readonly input?: Relation;
            readonly call: NodeOf<'call'>;
            readonly outer: boolean;
            readonly alias: Alias;
          }
        | {
            readonly kind: 'join';
            readonly type: JoinType;
            readonly left: Relation;
            readonly right: Relation;
            readonly on?: Node;
            readonly using?: readonly string[] | 'natural';
            /** The right side may use the columns of the left. */
            readonly isLateral?: boolean;
          }
        | {
            readonly kind: 'sample';
            readonly input: Relation;
            readonly amount: Node;
            readonly unit: 'ROWS' | 'PERCENT';
          }
        | {
            readonly kind: 'pivot';
            readonly input: Relation;
            readonly aggregates: readonly Named[];
            readonly columns: readonly Node[];
            readonly values: readonly Named[];
          }
        | {
            readonly kind: 'unpivot';
            readonly input: Relation;
            readonly includeNulls: boolean;
            readonly valueNames: readonly string[];
            readonly labelName: string;
            readonly sets: readonly {
              readonly columns: readonly Node[];
              readonly alias: string | undefined;
            }[];
            readonly alias?: Alias;
          }
      ));

export type RelationOf<Kind extends Relation['kind']> = Extract<Relation, { kind: Kind }>;

/**
 * Yields every part of a tree that has a `kind`, from the top down. It does not descend into a part for which
 * `enters` is false.
 */
export function* partsOf(
  tree: unknown,
  enters: (part: Node | Relation | Query) => boolean = () => true,
): Generator<Node | Relation | Query> {
  // BETWEEN and CASE refer to their subject several times, so nested ones would be visited exponentially often.
  const seen = new Set<unknown>();
  const pending = [tree];
  while (pending.length > 0) {
    const part = pending.pop();
    if (typeof part !== 'object' || part === null) continue;
    if ('kind' in part && 'start' in part) {
      if (seen.has(part)) continue;
      seen.add(part);
      yield part as Node;
      if (!enters(part as Node)) continue;
    }
    for (const child of part instanceof Map ? part.values() : Object.values(part)) pending.push(child);
  }
}
