import type { SaveReport } from '../../writer/index.js';
import type { Context } from '../analysis/context.js';
import { analyze, type AnalyzedQuery, contextOf, type Cursor, type SqlParams } from '../execution/query.js';
import type { Run } from '../execution/run.js';
import type { Query } from '../syntax/tree.js';
import type { CallContext } from './call-context.js';
import { TableLookup } from './table-lookup.js';

export interface StatementResult extends Cursor {
  readonly report?: SaveReport;
}

export const NO_ROWS: StatementResult = { columns: [], pages: [] };

/** The rows of a command. Its columns are text, but for Spark's `isTemporary`. */
export function commandResult(names: readonly string[], rows: unknown[][]): StatementResult {
  return {
    columns: names.map((name) => ({ name, type: { kind: name === 'isTemporary' ? 'boolean' : 'text' } })),
    pages: [rows],
  };
}

/** Everything that one statement needs to run: its names and settings, its engine and its parameters. */
export class Task {
  readonly lookup: TableLookup;

  constructor(
    readonly call: CallContext,
    readonly run: Run,
    private readonly params: SqlParams,
    private readonly markers: number,
  ) {
    this.lookup = new TableLookup(call, run);
  }

  withContext<T>(analysis: (context: Context) => T): Promise<T> {
    return this.lookup.analyze((tables) => analysis(contextOf(tables, this.params, this.markers)));
  }

  analyze(query: Query): Promise<AnalyzedQuery> {
    return this.withContext((context) => analyze(context, query));
  }
}
