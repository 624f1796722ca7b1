import { randomUUID } from 'node:crypto';
import { mkdtemp, statfs, symlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve, sep } from 'node:path';
import type { DuckDBInstance } from '@duckdb/node-api';
import { abortError, RingwireError } from '../errors.js';
import { type Library, loadLibrary, requireParquetTimes } from './library.js';
import { Connection } from './connection.js';
import { type Parameter, type QueryOptions, QueryResult } from './results/query.js';
import { registerScratch, removeScratch } from './scratch.js';
import { defineFunction, type ScriptedFunction } from './scripted-function.js';
import type { TypeMapping } from './staging/engine-types.js';
import { type StagedColumn, StagedTable } from './staging/staged-table.js';

export interface EngineOptions {
  /** Beyond this, tables and intermediate results spill to the engine's folder. */
  readonly memoryBytes: number;
  /** The most that may spill. It is never more than nine tenths of the folder's free space. */
  readonly spillBytes?: number;
  /** Default: one for each core. */
  readonly threads?: number;
  /** Closes the engine. What is under way then fails with ABORTED. */
  readonly signal?: AbortSignal;
}

/**
 * A private DuckDB database that lasts until it is closed. It has no database file, so its tables spill unchanged:
 * there is no write-ahead log, and no compression, which would turn -0.0 into 0.0.
 */
export class Engine {
  private readonly connections = new Set<Connection>();
  private readonly scratch: string[];
  private closeReason: Error | undefined;
  private closing: Promise<void> | undefined;
  private readonly onAbort = (): void => void this.stop(abortError(this.signal!));

  static async open({ memoryBytes, spillBytes = Infinity, threads, signal }: EngineOptions): Promise<Engine> {
    const library = await loadLibrary();
    const folder = await mkdtemp(join(resolve(tmpdir()), 'ringwire-'));
    registerScratch(folder);
    let engine: Engine | undefined;
    try {
      const instance = await library.api.DuckDBInstance.create(':memory:', {
        temp_directory: join(folder, 'spill'),
        memory_limit: `${Math.ceil(memoryBytes)}B`,
        autoinstall_known_extensions: 'false',
        autoload_known_extensions: 'false',
        enable_external_file_cache: 'false',
        // A checkpoint would rewrite the tables, for nothing.
        checkpoint_threshold: '1000TB',
        // By default, hundreds of megabytes that were freed stay with the process.
        allocator_flush_threshold: '4MB',
        allocator_bulk_deallocation_flush_threshold: '4MB',
        ...(threads === undefined ? {} : { threads: String(threads) }),
      });
      engine = new Engine(library, instance, folder, signal);
      await engine.run("SET GLOBAL TimeZone = 'UTC'; SET GLOBAL Calendar = 'gregorian'");
      // In a race, DuckDB 1.5.6 applies a join's filter below an ORDER BY with a LIMIT, and so takes other rows.
      await engine.run("SET disabled_optimizers = 'join_filter_pushdown'");
      const { bavail, bsize } = await statfs(folder);
      // As an option of `create`, this is shown as set and has no effect.
      await engine.run(
        `SET max_temp_directory_size = '${Math.ceil(Math.min(spillBytes, bavail * bsize * 0.9))}B'`,
      );
      return engine;
    } catch (error) {
      await engine?.close();
      removeScratch(folder);
      throw error;
    }
  }

  private constructor(
    private readonly library: Library,
    private readonly instance: DuckDBInstance,
    /** A temporary folder that only the current user can enter. */
    readonly folder: string,
    private readonly signal: AbortSignal | undefined,
  ) {
    this.scratch = [folder];
    if (signal?.aborted) this.onAbort();
    else signal?.addEventListener('abort', this.onAbort);
  }

  /** Runs a statement for its effect. Parameters are `$1`, `$2`… Throws an EngineError. */
  async run(sql: string, parameters: readonly Parameter[] = []): Promise<void> {
    const connection = await this.connect();
    try {
      await connection.call((duckdb) => duckdb.run(sql, [...parameters]));
    } finally {
      await connection.close();
    }
  }

  async define(functions: readonly ScriptedFunction[]): Promise<void> {
    if (functions.length === 0) return;
    const connection = await this.connect();
    try {
      for (const each of functions) {
        await connection.call((duckdb) => defineFunction(this.library, duckdb, each));
      }
    } finally {
      await connection.close();
    }
  }

  /** Starts a SELECT. Read its result to the end, or close it. */
  query(
    sql: string,
    parameters: readonly Parameter[] = [],
    options: QueryOptions = {},
  ): Promise<QueryResult> {
    return this.startOnNewConnection((connection) =>
      QueryResult.start(this.library, connection, sql, parameters, options),
    );
  }

  /** Creates a table that takes pages of these columns. */
  stage(name: string, columns: readonly StagedColumn[], mapping: TypeMapping): Promise<StagedTable> {
    return this.startOnNewConnection((connection) =>
      StagedTable.create(this.library, connection, name, columns, mapping),
    );
  }

  /** Throws if this version of DuckDB would alter a time with nanoseconds in a Parquet file. */
  requireParquetTimes(): void {
    requireParquetTimes(this.library);
  }

  limitMemory(bytes: number): Promise<void> {
    return this.run(`SET memory_limit = '${Math.ceil(bytes)}B'`);
  }

  /** Escapes a path for a function such as `read_parquet`, which would otherwise take it for a URL or a glob. */
  async source(path: string): Promise<string> {
    let file = resolve(path);
    // No glob can match a backslash in a name, so a path with special characters is read through a symbolic link.
    if (sep === '/' && /[*?[\\]/.test(file)) {
      const link = join(this.folder, randomUUID());
      await symlink(file, link);
      file = link;
    }
    return file.replace(/[*?[]/g, '[$&]');
  }

  /** Registers a file outside the folder, to be removed when the engine closes. */
  removeOnClose(path: string): void {
    registerScratch(path);
    this.scratch.push(path);
  }

  /** Interrupts what is under way, and removes the folder. */
  close(): Promise<void> {
    return this.stop(new RingwireError('CLOSED', 'The engine is closed.'));
  }

  private stop(closeReason: Error): Promise<void> {
    this.closeReason ??= closeReason;
    return (this.closing ??= this.shutDown(closeReason));
  }

  private async shutDown(closeReason: Error): Promise<void> {
    this.signal?.removeEventListener('abort', this.onAbort);
    await Promise.all([...this.connections].map((connection) => connection.close(closeReason)));
    this.instance.closeSync();
    this.scratch.forEach(removeScratch);
  }

  private async connect(): Promise<Connection> {
    this.checkOpen();
    const duckdb = await this.instance.connect().catch((error: unknown) => {
      throw this.closeReason ?? error;
    });
    const connection: Connection = new Connection(duckdb, () => this.connections.delete(connection));
    this.connections.add(connection);
    if (this.closeReason) await connection.close(this.closeReason);
    return connection;
  }

  /** The result of `start` owns the connection. It is closed here only if `start` fails. */
  private async startOnNewConnection<T>(start: (connection: Connection) => Promise<T>): Promise<T> {
    const connection = await this.connect();
    try {
      return await start(connection);
    } catch (error) {
      await connection.close();
      throw error;
    }
  }

  private checkOpen(): void {
    if (this.closeReason) throw this.closeReason;
  }
}
