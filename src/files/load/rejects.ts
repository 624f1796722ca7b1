import { type FileHandle, open, stat, truncate } from 'node:fs/promises';
import path from 'node:path';
import { accessError } from '../file-error.js';
import type { Origin } from './record-encoder.js';
import type { SourceFile } from './source-file.js';

/** A rejects file, as a checkpoint records it. */
export interface RejectsFile {
  /** What its rows have in common. */
  readonly kind: string;
  readonly path: string;
  size: number;
}

export interface FailedRecord extends Origin {
  /** Among the rows of this run. */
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
 * Writes failed records as they stood, in their order and encoding and below their header, so that the file loads as its
 * source did. Sources that differ in these get a file each. So do rows of unknown fate, which must not be loaded blindly.
 */
export class Rejects {
  private readonly handles = new Map<string, FileHandle>();
  private pending: FailedRecord[] = [];

  constructor(
    private readonly sources: readonly SourceFile[],
    private readonly table: string,
    private readonly option: string | undefined,
    public files: RejectsFile[],
  ) {}

  /** Drops what an earlier run wrote after its checkpoint, as those rows come again. */
  async rewind(): Promise<void> {
    const kept: RejectsFile[] = [];
    for (const file of this.files) {
      const size = await stat(file.path).then(
        (stats) => stats.size,
        () => -1,
      );
      // One that was shortened or removed is the user's by now.
      if (size < file.size) continue;
      await truncate(file.path, file.size);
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
      const { layout, input } = this.sources[record.file]!;
      const file = await this.fileFor(record);
      const isFirst = file.size === 0 && !parts.has(file);
      const header = isFirst && layout.format === 'csv' && layout.header ? [layout.header] : [];
      // A record from an array may span lines. JSON has no line ends inside its strings.
      const raw =
        layout.format === 'json'
          ? Buffer.from(record.raw.map((byte) => (byte === 10 || byte === 13 ? 32 : byte)))
          : record.raw;
      const lines = Buffer.concat([...header, raw].flatMap((line) => [line, Buffer.from('\n')]));
      const bytes = await input.decoding.restore(lines, isFirst);
      parts
        .set(file, parts.get(file) ?? [])
        .get(file)!
        .push(bytes);
    }
    for (const [file, chunks] of parts) await this.append(file, Buffer.concat(chunks));
    return due.length;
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
      file.size += bytes.length;
    } catch (error) {
      throw accessError(file.path, error);
    }
  }

  private async fileFor({ file, outcome }: FailedRecord): Promise<RejectsFile> {
    const { layout, input } = this.sources[file]!;
    const shape = layout.format === 'csv' ? [layout.syntax.delimiter, layout.syntax.trim, layout.fields] : [];
    const kind = JSON.stringify([outcome, layout.format, input.decoding.encoding, ...shape]);
    const known = this.files.find((each) => each.kind === kind);
    if (known) return known;

    const usual = `${this.table.replace(/[^\w.-]/g, '_')}.rejects.${layout.format === 'csv' ? 'csv' : 'jsonl'}`;
    const { dir, name, ext } = path.parse(this.option ?? usual);
    for (let number = 1; ; number++) {
      const suffix = `${outcome === 'unknown' ? '.unknown' : ''}${number > 1 ? `.${number}` : ''}`;
      const candidate = path.resolve(dir, name + suffix + ext);
      if (this.files.some((each) => each.path === candidate)) continue;
      try {
        // Only the very file that the user named may be overwritten.
        this.handles.set(
          candidate,
          await open(candidate, this.option !== undefined && suffix === '' ? 'w' : 'wx'),
        );
        return this.files[this.files.push({ kind, path: candidate, size: 0 }) - 1]!;
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw accessError(candidate, error);
      }
    }
  }
}
