import { abortable } from '../../cluster/index.js';
import { formOf, type Piece } from '../../sql/index.js';
import { SaveError } from '../../writer/index.js';
import type { Job } from '../running/job.js';
import { toStdout } from '../running/stdout.js';
import type { Format } from './flags.js';
import { printerFor, scriptPrinter } from './formats.js';
import type { Language, Outcome } from './language.js';

/** Runs statements, with their rows on stdout and all else on stderr. */
export class StatementRunner {
  constructor(
    private readonly job: Job,
    private readonly language: Language,
    public format: Format,
    private readonly isInteractive: boolean,
  ) {}

  /** `piece` is one statement of `script`. Returns false if the reader of stdout has closed it. */
  async run(script: string, piece: Piece, signal: AbortSignal): Promise<boolean> {
    const { screen, words } = this.job;
    const startedAt = performance.now();
    let result: Outcome | undefined;
    try {
      result = await this.language.open(piece.text, signal);
      const rows = await this.print(result, signal);
      for (const warning of result.warnings ?? []) this.job.warn(warning);
      const { report, columns } = result;
      const timing = (count: number): string =>
        words.timeAndRate(count, (performance.now() - startedAt) / 1000);
      if (report) {
        screen.line(
          `Wrote ${words.rows(report.written)} ${timing(report.written)}${words.unwrittenRows(report)}.`,
        );
      } else if (this.isInteractive) {
        screen.line(`${columns.length > 0 ? words.rows(rows) : 'Done'} ${timing(rows)}.`);
      }
      return true;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'EPIPE') return false;
      if (error instanceof SaveError && error.code === 'ABORTED') {
        screen.line(`Wrote ${words.rows(error.report.written)}${words.unwrittenRows(error.report)}.`);
      }
      throw this.language.explain(error, piece.text, script.slice(0, piece.start));
    } finally {
      await result?.close?.();
    }
  }

  private async print({ columns, pages, scriptColumn }: Outcome, signal: AbortSignal): Promise<number> {
    if (columns.length === 0) return 0;
    const { format } = this;
    const printer =
      scriptColumn !== undefined && (format === 'table' || format === 'vertical')
        ? scriptPrinter(scriptColumn)
        : printerFor(format, format === 'jsonl' ? formOf(columns).columns : columns);
    const write = (text: string): Promise<void> => abortable(toStdout(text), signal);
    let count = 0;
    for await (const rows of pages) {
      count += rows.length;
      await write(printer.page(rows));
    }
    await write(printer.end());
    return count;
  }
}
