import { abortable } from '../../cluster/index.js';
import type { NamedTable, Tables } from '../analysis/context.js';
import type { Run } from '../execution/run.js';
import { fileTable } from '../sources/index.js';
import type { Call } from './call.js';
import type { Place } from './views.js';

/** Ends an analysis that has met a name which is yet to be looked up. */
class Pending extends Error {
  constructor(readonly lookUp: () => Promise<void>) {
    super('A table has not been looked up.');
  }
}

const keyOf = (parts: readonly string[]): string => JSON.stringify(parts);

/**
 * The tables of one statement. Analysis cannot wait, so it is begun again after each look-up.
 * That way the name of a common table never causes a connection or a read.
 */
export class TableLookup {
  /** Where the statement's own names led. */
  readonly places = new Map<string, Place>();
  private readonly outcomes = new Map<string | Place, () => NamedTable>();

  constructor(
    private readonly call: Call,
    private readonly run: Run,
  ) {}

  async analyze<T>(analysis: (tables: Tables) => T): Promise<T> {
    const tables: Tables = (parts) =>
      this.demand(keyOf(parts), async () => {
        const place = await this.call.place(parts);
        this.places.set(keyOf(parts), place);
        return this.open(place);
      });
    for (;;) {
      try {
        return analysis(tables);
      } catch (error) {
        if (!(error instanceof Pending)) throw error;
        await error.lookUp();
      }
    }
  }

  /** A failure is thrown within the analysis, which knows the place in the text. */
  private demand(key: string | Place, load: () => Promise<NamedTable>): NamedTable {
    const outcome = this.outcomes.get(key);
    if (outcome) return outcome();
    throw new Pending(async () => {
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

  private async open(place: Place): Promise<NamedTable> {
    const { call, run } = this;
    switch (place.kind) {
      case 'table': {
        const source = await call.stored(place);
        return { name: [place.site.name, source.schema.keyspace, source.schema.name], source };
      }
      case 'file':
        return {
          name: [place.format, place.path],
          source: await fileTable(run, place.format, place.path, place.options),
        };
      case 'view':
        return { name: [place.name], source: await this.openView(place.name) };
    }
  }

  private async openView(name: string): Promise<NamedTable['source']> {
    const view = this.call.state.views.get(name);
    if (!view) throw this.call.noSuchView(name);
    switch (view.kind) {
      case 'rows':
        return (await abortable(view.rows, this.run.signal)).stage(this.run);
      case 'query': {
        const tables: Tables = (parts) => {
          const place = view.places.get(keyOf(parts))!;
          return this.demand(place, () => this.open(place));
        };
        return { kind: 'view', query: view.query, columns: view.columns, tables };
      }
      default:
        return (await this.open(view)).source;
    }
  }
}
