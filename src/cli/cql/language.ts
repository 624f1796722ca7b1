import type { Client, ExecuteOptions, Result } from '../../client/index.js';
import { leadingKeyword } from '../../cluster/index.js';
import { ArgumentError } from '../../errors.js';
import { CONSISTENCIES } from '../../protocol/index.js';
import type { Job } from '../running/job.js';
import type { Language, Outcome } from '../statements/language.js';
import { completeCql } from './completions.js';
import { locateError } from './errors.js';
import { splitCql } from './splitter.js';

type CqlFlags = Pick<ExecuteOptions, 'consistency' | 'serialConsistency' | 'pageSize'>;

const DEFAULT_PAGE_SIZE = 1000;

const NO_ROWS: Outcome = { columns: [], pages: [] };

export class CqlLanguage implements Language {
  readonly historyFile = '.ringwire_cql_history';
  readonly help = [
    '  consistency LEVEL  Set the level of the statements that follow',
    'Statements are CQL. For joins and grouping, run "ringwire sql". To look around:',
    '  DESCRIBE KEYSPACES;   USE shop;   DESCRIBE TABLES;   DESCRIBE orders;',
  ];
  readonly split = splitCql;
  readonly explain = locateError;
  private options: CqlFlags;

  constructor(
    private readonly job: Job,
    private readonly db: Client,
  ) {
    const { consistency, serialConsistency, pageSize = DEFAULT_PAGE_SIZE } = job.options as CqlFlags;
    this.options = { consistency, serialConsistency, pageSize };
  }

  get place(): string {
    return this.db.keyspace === undefined ? 'cql' : `cql:${this.db.keyspace}`;
  }

  completions(input: string, word: string): Promise<string[]> {
    return completeCql(this.db, input, word);
  }

  async open(statement: string, signal: AbortSignal): Promise<Outcome> {
    const keyword = leadingKeyword(statement);
    if (keyword === 'CONSISTENCY') {
      this.setConsistency(statement);
      return NO_ROWS;
    }
    const fetch = async (pageState?: string): Promise<Result<unknown[]>> => {
      // The server takes a comment at the end only if its line ends. Preparing would double the requests of a script.
      const options = { ...this.options, as: 'array', prepare: false, pageState, signal } as const;
      const page = await this.db.execute(`${statement}\n`, [], options);
      for (const warning of page.warnings) this.job.warn(warning);
      return page;
    };
    const first = await fetch();
    const { columns } = first;
    const script = keyword.startsWith('DESC')
      ? columns.findIndex(({ name }) => name === 'create_statement')
      : -1;
    return { columns, pages: pagesFrom(first, fetch), scriptColumn: script < 0 ? undefined : script };
  }

  private setConsistency(statement: string): void {
    const wanted = statement
      .replace(/^\w+|(?:--|\/\/).*|\/\*[^]*?\*\//g, '')
      .trim()
      .toUpperCase();
    if (wanted === '') {
      this.job.note(`The consistency level is ${this.options.consistency ?? 'the default'}.`);
      return;
    }
    const consistency = CONSISTENCIES.find((level) => level === wanted);
    if (!consistency) throw new ArgumentError(`The consistency levels are ${CONSISTENCIES.join(', ')}.`);
    this.options = { ...this.options, consistency };
  }
}

async function* pagesFrom(
  first: Result<unknown[]>,
  fetch: (pageState: string) => Promise<Result<unknown[]>>,
): AsyncGenerator<unknown[][], void> {
  for (let page = first; ; page = await fetch(page.pageState)) {
    yield page.rows;
    if (page.pageState === undefined) return;
  }
}
