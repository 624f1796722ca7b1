export type Dialect = 'standard' | 'cqlsh' | 'dsbulk' | 'postgres' | 'mysql';

/** How a tool writes its text files. */
export interface DialectRules {
  /** Where a backslash escapes: before any character, or in quotes before a quote or itself. */
  readonly backslash: 'nowhere' | 'everywhere' | 'in-quotes';
  /** Whether the tool writes a header unless it is told otherwise. */
  readonly hasHeader: boolean;
  /** Whether a spelling of null is null in quotes too. */
  readonly quotesNull: boolean;
  /** Whether its numbers have a decimal point whatever the locale. */
  readonly hasDecimalPoint: boolean;
  /** For a database's dump, which has tabs, no quotes, and `\N` for null. */
  readonly dump?: DumpRules;
}

export interface DumpRules {
  /** The letters that stand for another byte after a backslash. */
  readonly escapes: Readonly<Record<string, number>>;
  /** `\101` and `\x41` are bytes too, and a line `\.` ends the data. */
  readonly isPostgres: boolean;
}

const CONTROLS = { b: 8, t: 9, n: 10, r: 13 };
const DUMP = { backslash: 'everywhere', hasHeader: false, quotesNull: false, hasDecimalPoint: true } as const;

export const DIALECTS: Readonly<Record<Dialect, DialectRules>> = {
  standard: { backslash: 'nowhere', hasHeader: true, quotesNull: false, hasDecimalPoint: false },
  cqlsh: { backslash: 'everywhere', hasHeader: false, quotesNull: true, hasDecimalPoint: false },
  dsbulk: { backslash: 'in-quotes', hasHeader: true, quotesNull: true, hasDecimalPoint: true },
  postgres: { ...DUMP, dump: { escapes: { ...CONTROLS, v: 11, f: 12 }, isPostgres: true } },
  mysql: { ...DUMP, dump: { escapes: { ...CONTROLS, 0: 0, Z: 26 }, isPostgres: false } },
};
