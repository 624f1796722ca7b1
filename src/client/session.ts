import {
  abortable,
  type Cluster,
  Condition,
  onAbort,
  type TableName,
  type TableSchema,
} from '../cluster/index.js';
import { abortError, closedError, SchemaError } from '../errors.js';
import type { Conversions } from '../mapping/index.js';
import type { TableSource } from '../reader/index.js';
import { type DeliveryOptions, Pipeline, type RowEncoder, SaveError, Writer } from '../writer/index.js';
import type { OptionLevels } from './options/levels.js';

/** What a client shares with its tables, and the work that must end before it closes. */
export class Session {
  private statements = 0;
  private readonly onIdle = new Condition();
  private readonly saves = new Set<Pipeline>();
  /** Writers whose result has not been reported to the user yet. */
  private readonly writers = new Set<Pipeline>();
  private closing: Promise<void> | undefined;

  constructor(
    readonly cluster: Cluster,
    readonly conversions: Conversions,
    readonly levels: OptionLevels,
  ) {}

  get pipelines(): Pipeline[] {
    return [...this.saves, ...this.writers];
  }

  assertOpen(): void {
    if (this.closing) throw closedError();
  }

  source(name: TableName): TableSource {
    const { cluster, conversions } = this;
    const withSchema = async <R>(plan: (table: TableSchema) => R, retries?: number): Promise<R> => {
      this.assertOpen();
      const maxWaitMs = cluster.router.bulkOutageMs(retries);
      await cluster.balancer.awaitAnyNode(maxWaitMs);
      try {
        return plan(await cluster.schemas.table(name, maxWaitMs));
      } catch (error) {
        // Another client may have added the column a moment ago.
        if (!(error instanceof SchemaError && error.code === 'NO_SUCH_COLUMN')) throw error;
        cluster.schemas.invalidate({ change: 'UPDATED', target: 'TABLE', ...name });
        return plan(await cluster.schemas.table(name, maxWaitMs));
      }
    };
    return { cluster, conversions, withSchema };
  }

  async track<R>(start: () => Promise<R>): Promise<R> {
    this.assertOpen();
    this.statements++;
    try {
      return await start();
    } finally {
      if (--this.statements === 0) this.onIdle.notifyAll();
    }
  }

  async openSave(encoder: Promise<RowEncoder>, options: DeliveryOptions): Promise<Pipeline> {
    const pipeline = await this.openPipeline(encoder, options, this.saves);
    const forget = (): boolean => this.saves.delete(pipeline);
    pipeline.finished.then(forget, forget);
    return pipeline;
  }

  async openWriter<T>(encoder: Promise<RowEncoder>, options: DeliveryOptions): Promise<Writer<T>> {
    const pipeline = await this.openPipeline(encoder, options, this.writers);
    return new Writer(pipeline, () => this.writers.delete(pipeline));
  }

  /** Once `signal` fires, what has not finished fails. */
  close(signal?: AbortSignal): Promise<void> {
    const closing = (this.closing ??= this.shutDown());
    return closing.finally(onAbort(signal, () => this.cluster.close()));
  }

  private async openPipeline(
    encoder: Promise<RowEncoder>,
    options: DeliveryOptions,
    register: Set<Pipeline>,
  ): Promise<Pipeline> {
    const { signal } = options;
    const ready = await abortable(encoder, signal).catch((error: unknown) => {
      throw signal?.aborted ? SaveError.beforeAnyRow(abortError(signal)) : error;
    });
    const pipeline = await Pipeline.open(this.cluster, ready, options);
    register.add(pipeline);
    if (this.closing) pipeline.interrupt(closedError());
    return pipeline;
  }

  private async shutDown(): Promise<void> {
    for (const save of this.saves) if (save.accepting) save.interrupt(closedError());
    const writers = [...this.writers].map((writer) => writer.close());
    await Promise.allSettled([
      this.statements > 0 && this.onIdle.wait(),
      ...[...this.saves].map((save) => save.finished),
      ...writers,
    ]);
    this.cluster.close();
    // Rows of a writer that was left open must not be lost in silence.
    await Promise.all(writers);
  }
}
