import { abortable } from '../../cluster/index.js';
import type { NamedTable, TableResolver } from '../analysis/context.js';
import type { Run } from '../execution/run.js';
import { fileTable } from '../sources/index.js';
import type { CallContext } from './call-context.js';
import type { RelationRef } from './views.js';

/** Thrown to interrupt an analysis that needs a table which has not been looked up yet. */
class LookupNeeded extends Error {
  constructor(readonly lookUp: () => Promise<void>) {
    super('A table has not been looked up.');
  }
}

const keyOf = (parts: readonly string[]): string => JSON.stringify(parts);

/**
 * Looks up the tables of one statement. Analysis is synchronous, so it is restarted after each look-up. Because
 * only analysis asks for tables, the name of a common table never causes a connection or a read.
 */
export class TableLookup {
  /** What each table name in the statement's own text resolved to. */
  readonly refs = new Map<string, RelationRef>();
  private readonly outcomes = new Map<string | RelationRef, () => NamedTable>();

  constructor(
    private readonly call: CallContext,
    private readonly run: Run,
  ) {}

  async analyze<T>(analysis: (tables: TableResolver) => T): Promise<T> {
    const tables: TableResolver = (parts) =>
      this.getOrRequest(keyOf(parts), async () => {
        const ref = await this.call.resolveName(parts);
        this.refs.set(keyOf(parts), ref);
        return this.open(ref);
      });
    for (;;) {
      try {
        return analysis(tables);
      } catch (error) {
        if (!(error instanceof LookupNeeded)) throw error;
        await error.lookUp();
      }
    }
  }

  /** A failed look-up is rethrown inside the analysis, which knows the name's place in the text. */
  private getOrRequest(key: string | RelationRef, load: () => Promise<NamedTable>): NamedTable {
    const outcome = this.outcomes.get(key);
    if (outcome) return outcome();
    throw new LookupNeeded(async () => {
      try {
        const table = await load();
        this.outcomes.set(key, () => table);
      } catch (error) {
        this.outcomes.set(key, () => {
          throw error;
        });
      }
    });
  }

  private async open(ref: RelationRef): Promise<NamedTable> {
    const { call, run } = this;
    switch (ref.kind) {
      case 'table': {
        const source = await call.cassandraTable(ref);
        return { name: [ref.catalogEntry.name, source.schema.keyspace, source.schema.name], source };
      }
      case 'file':
        return {
          name: [ref.format, ref.path],
          source: await fileTable(run, ref.format, ref.path, ref.options),
        };
      case 'view':
        return { name: [ref.name], source: await this.openView(ref.name) };
    }
  }

  private async openView(name: string): Promise<NamedTable['source']> {
    const view = this.call.state.views.get(name);
    if (!view) throw this.call.noSuchView(name);
    switch (view.kind) {
      case 'rows':
        return (await abortable(view.rows, this.run.signal)).stage(this.run);
      case 'query': {
        const tables: TableResolver = (parts) => {
          const ref = view.refs.get(keyOf(parts))!;
          return this.getOrRequest(ref, () => this.open(ref));
        };
        return { kind: 'view', query: view.query, columns: view.columns, tables };
      }
      default:
        return (await this.open(view)).source;
    }
  }
}
