import { createReadStream } from 'node:fs';
import { mkdir, mkdtemp, rename, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import type { RawRows, ResultColumn } from '../../../mapping/index.js';
import { openParquetSink, type ParquetSink } from '../../parquet/writing.js';
import { accessError, withAccessErrors } from '../../../disk/index.js';
import type { Draft, ByteSink } from './sink.js';
import type { Part } from './part.js';

// The Parquet sink makes temporary files. They go in a folder named after the draft, to be found after a crash.
const workFolder = (draft: Draft): string => `${draft.path}.work`;
const workFile = (draft: Draft): string => path.join(workFolder(draft), 'rows.parquet');
const removeFolder = (folder: string): Promise<void> =>
  rm(folder, { recursive: true, force: true }).catch(() => undefined);
const removeWorkFolder = (draft: Draft): Promise<void> => removeFolder(workFolder(draft));

/** A Parquet file's size is unknown until it is closed, so it counts as full after `maxBytes` of pages. */
export class ParquetPart implements Part {
  bytes = 0;
  private pageBytes = 0;

  static async open(draft: Draft, columns: readonly ResultColumn[], maxBytes: number): Promise<ParquetPart> {
    try {
      await removeWorkFolder(draft);
      await mkdir(workFolder(draft));
      return new ParquetPart(await openParquetSink(workFile(draft), columns), draft, maxBytes);
    } catch (error) {
      await removeWorkFolder(draft);
      throw accessError(draft.name, error);
    }
  }

  private constructor(
    private readonly sink: ParquetSink,
    private readonly draft: Draft,
    private readonly maxBytes: number,
  ) {}

  get isFull(): boolean {
    return this.pageBytes >= this.maxBytes;
  }

  async write(page: RawRows): Promise<undefined> {
    this.pageBytes += page.data.length;
    await withAccessErrors(this.draft.name, Promise.resolve(this.sink.write(page)));
  }

  finish(): Promise<void> {
    return withAccessErrors(this.draft.name, this.close());
  }

  async abandon(): Promise<void> {
    await this.sink.abort().catch(() => undefined);
    await removeWorkFolder(this.draft);
  }

  private async close(): Promise<void> {
    const { draft } = this;
    await this.sink.finish();
    await rename(workFile(draft), draft.path);
    await removeWorkFolder(draft);
    this.bytes = (await stat(draft.path)).size;
  }
}

/** DuckDB writes only files, so a stream gets a copy of a temporary one. */
export async function streamedParquetPart(output: ByteSink, columns: readonly ResultColumn[]): Promise<Part> {
  const folder = await withAccessErrors(tmpdir(), mkdtemp(path.join(tmpdir(), 'ringwire-')));
  const file = path.join(folder, 'rows.parquet');
  const part = await ParquetPart.open({ path: file, name: file }, columns, Infinity).catch(
    async (error: unknown) => {
      await removeFolder(folder);
      throw error;
    },
  );
  return {
    get bytes() {
      return part.bytes;
    },
    isFull: false,
    write: (page) => part.write(page),
    async finish() {
      await part.finish();
      for await (const chunk of createReadStream(file)) await output.write(chunk as Buffer);
      await output.finish();
      await removeFolder(folder);
    },
    async abandon() {
      await Promise.all([part.abandon(), output.abandon()]);
      await removeFolder(folder);
    },
  };
}
