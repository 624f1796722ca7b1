import { type Client, connect, type ConnectOptions } from '../../client/index.js';
import { MEGABYTE } from '../../cluster/index.js';
import { closedError } from '../../errors.js';
import type { ResultColumn } from '../../mapping/index.js';
import { quoteName } from '../../protocol/index.js';
import type { SaveReport } from '../../writer/index.js';
import type { NamedTable } from '../analysis/context.js';
import { explain } from '../execution/explain.js';
import { analyzeInsert, insert } from '../execution/insert.js';
import { analyze, contextOf, type Cursor, openQuery, type SqlParams } from '../execution/query.js';
import { Run } from '../execution/run.js';
import type { StoredTable } from '../planning/plan.js';
import { invalid } from '../sql-error.js';
import { parseStatement } from '../syntax/statements.js';
import { showType } from '../typing/sql-type.js';
import { lookUpTables } from './table-lookup.js';

type Tuning = Partial<Pick<StoredTable, 'pushdown' | 'directJoinSetting' | 'directJoinSizeRatio'>>;

export interface SqlOptions {
  readonly catalogs?: Readonly<Record<string, string | ConnectOptions>>;
  readonly memoryBytes?: number;
}

export interface QueryOptions extends Tuning {
  readonly as?: 'object' | 'array';
  readonly signal?: AbortSignal;
}

export interface SqlResult<T> {
  readonly rows: T[];
  readonly columns: readonly ResultColumn[];
  readonly report?: SaveReport;
}

export async function openSql(options: SqlOptions = {}): Promise<Sql> {
  const entries = Object.entries(options.catalogs ?? {}).map(
    async ([name, url]) => [name, await connect(url as string)] as const,
  );
  return new Sql(new Map(await Promise.all(entries)), options);
}

export class Sql {
  private readonly closing = new AbortController();

  constructor(
    private readonly clients: ReadonlyMap<string, Client>,
    private readonly options: SqlOptions,
  ) {}

  async query(text: string, params: SqlParams = [], options: QueryOptions = {}): Promise<SqlResult<unknown>> {
    const run = new Run({
      memoryBytes: this.options.memoryBytes ?? 1024 * MEGABYTE,
      signals: [options.signal, this.closing.signal],
    });
    try {
      const { columns, pages, report } = await this.start(run, text, params, options);
      const rows: unknown[] = [];
      for await (const page of pages) {
        for (const row of page) {
          rows.push(
            options.as === 'array' ? row : Object.fromEntries(columns.map(({ name }, i) => [name, row[i]])),
          );
        }
      }
      return { rows, columns, report };
    } catch (error) {
      throw run.explain(error, text);
    } finally {
      await run.close();
    }
  }

  async close(): Promise<void> {
    this.closing.abort(closedError());
    await Promise.all([...this.clients.values()].map((client) => client.close()));
  }

  private async start(
    run: Run,
    text: string,
    params: SqlParams,
    options: Tuning,
  ): Promise<Cursor & { report?: SaveReport }> {
    const { statement, markers } = parseStatement(text);
    const context = contextOf(
      await lookUpTables(statement.query, (parts) => this.lookUp(parts, options)),
      params,
      markers,
    );
    const texts = (names: string[], rows: unknown[][]): Cursor => ({
      columns: names.map((name) => ({ name, type: { kind: 'text' } })),
      pages: [rows],
    });
    switch (statement.kind) {
      case 'select':
        return openQuery(run, analyze(context, statement.query));
      case 'explain':
        return texts(['plan'], [[await explain(run, analyze(context, statement.query))]]);
      case 'describe-query': {
        const { names, values } = analyze(context, statement.query);
        return texts(
          ['col_name', 'data_type', 'comment'],
          values.map(({ type }, i) => [names[i], showType(type), null]),
        );
      }
      case 'insert': {
        const { source } = await this.lookUp(statement.table.parts, options);
        const [query, destination] = analyzeInsert(context, statement, source);
        return { columns: [], pages: [], report: await insert(run, query, destination) };
      }
    }
  }

  private async lookUp(
    parts: readonly string[],
    options: Tuning,
  ): Promise<NamedTable & { source: StoredTable }> {
    const client = this.clients.get(parts[0]!) ?? invalid(`There is no table ${parts.join('.')}.`);
    const table = client.table(parts.slice(1).map(quoteName).join('.'));
    const { pushdown = true, directJoinSetting = 'auto', directJoinSizeRatio = 0.9 } = options;
    return {
      name: parts,
      source: {
        kind: 'stored',
        table,
        schema: await table.schema(),
        pushdown,
        directJoinSetting,
        directJoinSizeRatio,
      },
    };
  }
}
