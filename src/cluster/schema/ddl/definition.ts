// A keyspace's schema as plain data. Types are CQL text, as the schema tables spell them.
import type { ColumnSchema } from '../table-schema.js';

export type TextMap = Readonly<Record<string, string>>;

export type OptionValue = string | number | boolean | TextMap;

export interface KeyspaceDefinition {
  readonly name: string;
  /** The strategy's full `class`, and its factors. */
  readonly replication: TextMap;
  readonly durableWrites: boolean;
  readonly types: ReadonlyMap<string, TypeDefinition>;
  readonly functions: readonly FunctionDefinition[];
  readonly aggregates: readonly AggregateDefinition[];
  readonly tables: ReadonlyMap<string, TableDefinition>;
  readonly views: ReadonlyMap<string, ViewDefinition>;
}

export interface TypedName {
  readonly name: string;
  readonly type: string;
}

export interface TypeDefinition {
  readonly name: string;
  readonly fields: readonly TypedName[];
}

export interface FunctionDefinition {
  readonly name: string;
  readonly parameters: readonly TypedName[];
  readonly returnType: string;
  readonly isCalledOnNull: boolean;
  readonly language: string;
  readonly body: string;
}

export interface AggregateDefinition {
  readonly name: string;
  readonly argumentTypes: readonly string[];
  readonly stateFunction: string;
  readonly stateType: string;
  readonly finalFunction?: string;
  /** A CQL literal. */
  readonly initialState?: string;
}

export interface MaskDefinition {
  readonly keyspace: string;
  readonly name: string;
  /** The arguments after the column itself. A value is the server's text for it, which is no CQL literal. */
  readonly arguments: readonly { readonly type: string; readonly value: string | null }[];
}

export interface ColumnDefinition extends TypedName {
  readonly kind: ColumnSchema['kind'];
  readonly isDescending: boolean;
  readonly mask?: MaskDefinition;
}

export interface IndexDefinition {
  readonly name: string;
  /** CQL, such as `keys(prices)`. A custom index may have no column, or several. */
  readonly target: string;
  /** Only a custom index has one. */
  readonly className?: string;
  readonly options: TextMap;
}

export interface TriggerDefinition {
  readonly name: string;
  readonly className: string;
}

/** What tables and views both have. */
export interface Relation {
  readonly name: string;
  /** The key's columns come first, in their order. */
  readonly columns: readonly ColumnDefinition[];
  readonly options: Readonly<Record<string, OptionValue>>;
}

export interface TableDefinition extends Relation {
  readonly isCompact: boolean;
  readonly indexes: readonly IndexDefinition[];
  readonly triggers: readonly TriggerDefinition[];
}

export interface ViewDefinition extends Relation {
  readonly baseTable: string;
  readonly hasAllColumns: boolean;
  /** CQL, without the word WHERE. */
  readonly where: string;
}
