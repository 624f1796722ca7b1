import type { OpenResult, Script } from '../../sql/index.js';

export interface Outcome
  extends Pick<OpenResult, 'columns'>, Partial<Pick<OpenResult, 'report' | 'warnings' | 'close'>> {
  readonly pages: AsyncIterable<unknown[][]> | Iterable<unknown[][]>;
  /** The index of a column that holds whole statements, which a table would make unreadable. */
  readonly scriptColumn?: number;
}

/** What differs between SQL and CQL, for the code that runs scripts and the shell. */
export interface Language {
  /** What the prompt shows. */
  readonly place: string;
  /** The name of its history in the home folder. */
  readonly historyFile: string;
  /** The part of the shell's help that is about the language. */
  readonly help: readonly string[];
  split(script: string): Script;
  open(statement: string, signal: AbortSignal): Promise<Outcome>;
  /** The error to show for a failed statement. `lead` is the text of the script before it. */
  explain(error: unknown, statement: string, lead: string): unknown;
  completions(input: string, word: string): Promise<readonly string[]>;
}
