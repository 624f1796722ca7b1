import { createHash, type Hash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { type FileHandle, open, stat, truncate } from 'node:fs/promises';
import path from 'node:path';
import { accessError } from '../../disk/index.js';
import { valuesOfPlace } from './added-fields.js';
import type { Layout } from './layout.js';
import type { LoadOptions } from './options.js';
import type { Origin } from './record-encoder.js';
import { asLine, LINE_END, preambleOf, withFields } from './reject-lines.js';
import type { SourceFile } from './source-file.js';

/** A rejects file, as a checkpoint records it. */
export interface RejectsFile {
  /** A key made of what its rows have in common: their outcome, format, encoding and CSV layout. */
  readonly kind: string;
  readonly path: string;
  size: number;
  /** The digest of the first `size` bytes. */
  sha256?: string;
}

export interface FailedRecord extends Origin {
  /** The index of the row among those of this run. */
  readonly index: number;
  readonly outcome: 'rejected' | 'unknown';
}

/** Whether a load could have written its rejects to this file. */
export function isRejectsFile(file: string, option: string | undefined): boolean {
  const base = (name: string): string =>
    path.resolve(name).replace(/(?:\.unknown)?(?:\.\d+)?(\.\w+)?$/, '$1');
  return /\.rejects(?:\.\w+)+$/.test(file) || (option !== undefined && base(file) === base(option));
}

/**
 * Writes failed records unchanged, in their order and encoding and below their header, so that the file loads as its
 * source did. Sources that differ in layout or encoding get a file each. Rows with an unknown outcome also get a file
 * of their own, because they must not be loaded again unchecked.
 */
export class Rejects {
  private readonly handles = new Map<string, FileHandle>();
  private readonly hashes = new Map<string, Hash>();
  private pending: FailedRecord[] = [];
  /**
   * Only the exact file that the user named may be overwritten, and only if it holds no rows of this load. A share
   * writes to another name, so it never overwrites.
   */
  private readonly mayOverwrite: boolean;

  constructor(
    private readonly sources: readonly SourceFile[],
    private readonly table: string,
    private readonly options: Pick<LoadOptions, 'rejects' | 'shard'>,
    public files: RejectsFile[],
    hasEarlierRows: boolean,
  ) {
    this.mayOverwrite = options.rejects !== undefined && (options.shard?.count ?? 1) === 1 && !hasEarlierRows;
  }

  /** Drops what an earlier run wrote after its checkpoint, as those rows come again. */
  async rewind(): Promise<void> {
    const kept: RejectsFile[] = [];
    for (const file of this.files) {
      const hash = await hashIfIntact(file);
      // A file that was edited or removed since the checkpoint now belongs to the user, and is left alone.
      if (!hash) continue;
      await truncate(file.path, file.size).catch((error: unknown) => {
        throw accessError(file.path, error);
      });
      this.hashes.set(file.path, hash);
      kept.push(file);
    }
    this.files = kept;
  }

  add(record: FailedRecord): void {
    this.pending.push(record);
  }

  /** Writes the records before `index`, which no later failure can precede. Returns how many those were. */
  async writeBefore(index: number): Promise<number> {
    const due = this.pending.filter((record) => record.index < index).sort((a, b) => a.index - b.index);
    this.pending = this.pending.filter((record) => record.index >= index);
    const parts = new Map<RejectsFile, Buffer[]>();
    for (const record of due) {
      const source = this.sources[record.file]!;
      const { layout, input } = source;
      const added = valuesOfPlace(source.added, record.line);
      const file = await this.fileFor(record);
      const chunks = parts.get(file) ?? [];
      parts.set(file, chunks);
      if (file.size === 0 && chunks.length === 0) {
        chunks.push(
          await input.decoding.toOriginalEncoding(
            preambleOf(
              layout,
              added.map(([name]) => name),
            ),
            true,
          ),
        );
      }
      const raw = withFields(asLine(record.raw, source), added, source);
      chunks.push(await input.decoding.toOriginalEncoding(Buffer.concat([raw, LINE_END]), false));
    }
    for (const [file, chunks] of parts) await this.append(file, Buffer.concat(chunks));
    return due.length;
  }

  /** Creates the files for the pending records, so that a checkpoint can list them before they are written. */
  async claimFiles(): Promise<void> {
    for (const record of this.pending) await this.fileFor(record);
  }

  async close(): Promise<void> {
    await Promise.all([...this.handles.values()].map((handle) => handle.close()));
  }

  private async append(file: RejectsFile, bytes: Buffer): Promise<void> {
    try {
      const handle = this.handles.get(file.path) ?? (await open(file.path, 'a'));
      this.handles.set(file.path, handle);
      await handle.appendFile(bytes);
      // A device such as /dev/null cannot be synced.
      if ((await handle.stat()).isFile()) await handle.datasync();
      const hash = this.hashes.get(file.path) ?? createHash('sha256');
      this.hashes.set(file.path, hash.update(bytes));
      file.size += bytes.length;
      file.sha256 = hash.copy().digest('hex');
    } catch (error) {
      throw accessError(file.path, error);
    }
  }

  private async fileFor({ file, outcome }: FailedRecord): Promise<RejectsFile> {
    const { layout, input, added } = this.sources[file]!;
    const shape = layout.format === 'csv' ? [layout.syntax.delimiter, layout.syntax.trim, layout.fields] : [];
    const kind = JSON.stringify([
      outcome,
      layout.format,
      input.decoding.encoding,
      ...shape,
      ...valuesOfPlace(added, 0).map(([name]) => name),
    ]);
    const known = this.files.find((each) => each.kind === kind);
    if (known) return known;

    const { dir, name, ext } = path.parse(await this.baseName(layout));
    for (let number = 1; ; number++) {
      const suffix = `${outcome === 'unknown' ? '.unknown' : ''}${number > 1 ? `.${number}` : ''}`;
      const candidate = path.resolve(dir, name + suffix + ext);
      const mayExist = suffix === '' && (this.mayOverwrite || (await isDevice(candidate)));
      if (this.files.some((each) => each.path === candidate)) continue;
      try {
        this.handles.set(candidate, await open(candidate, mayExist ? 'w' : 'wx'));
        const created = { kind, path: candidate, size: 0 };
        this.files.push(created);
        return created;
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw accessError(candidate, error);
      }
    }
  }

  /** The name before any suffix. Each share adds its number, so that shares do not overwrite each other's rejects. */
  private async baseName({ format }: Layout): Promise<string> {
    const { rejects, shard } = this.options;
    const tag = shard && shard.count > 1 ? `.${shard.index}-of-${shard.count}` : '';
    if (rejects === undefined) {
      return `${this.table.replace(/[^\w.-]/g, '_')}${tag}.rejects.${format === 'csv' ? 'csv' : 'jsonl'}`;
    }
    const { dir, name, ext } = path.parse(rejects);
    return (await isDevice(rejects)) ? rejects : path.join(dir, name + tag + ext);
  }
}

async function isDevice(file: string): Promise<boolean> {
  return (await stat(file).catch(() => undefined))?.isFile() === false;
}

/** `undefined` unless the file still starts with what the checkpoint recorded. */
async function hashIfIntact(file: RejectsFile): Promise<Hash | undefined> {
  const stats = await stat(file.path).catch(() => undefined);
  if (!stats?.isFile() || stats.size < file.size) return undefined;
  const hash = createHash('sha256');
  if (file.size > 0) {
    for await (const chunk of createReadStream(file.path, { end: file.size - 1 })) {
      hash.update(chunk as Buffer);
    }
  }
  return file.sha256 === undefined || file.sha256 === hash.copy().digest('hex') ? hash : undefined;
}
