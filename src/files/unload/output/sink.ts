import { type FileHandle, open } from 'node:fs/promises';
import { FileError, withAccessErrors } from '../../../disk/index.js';

/** Takes the bytes of one file. The caller waits for each call before it makes the next. */
export interface ByteSink {
  /** The caller may reuse `bytes` once the promise has resolved. */
  write(bytes: Buffer): Promise<void>;
  /** Makes the bytes written so far durable. */
  sync(): Promise<void>;
  finish(): Promise<void>;
  /** Releases all resources. It may be called at any time, and never fails. */
  abandon(): Promise<void>;
}

/** A file that is being written under a name that no reader looks for. */
export interface Draft {
  readonly path: string;
  /** The final name, which messages also use. */
  readonly name: string;
  /** The permissions of the file that it replaces. */
  readonly mode?: number;
}

export class FileSink implements ByteSink {
  /** Opens the draft for appending, after truncating it to `size` bytes. */
  static async open({ path, name, mode }: Draft, size: number): Promise<FileSink> {
    const sink = new FileSink(await withAccessErrors(name, open(path, 'a', mode)), name, size);
    try {
      await withAccessErrors(name, sink.handle.truncate(size));
    } catch (error) {
      await sink.abandon();
      throw error;
    }
    return sink;
  }

  private constructor(
    private readonly handle: FileHandle,
    private readonly name: string,
    private size: number,
  ) {}

  async write(bytes: Buffer): Promise<void> {
    for (let at = 0; at < bytes.length;) {
      at += (await withAccessErrors(this.name, this.handle.write(bytes, at))).bytesWritten;
    }
    this.size += bytes.length;
  }

  async sync(): Promise<void> {
    await withAccessErrors(this.name, this.handle.datasync());
    if ((await withAccessErrors(this.name, this.handle.stat())).size !== this.size) {
      throw new FileError('FILE_ACCESS', { file: this.name }, 'Another process is writing the same file.');
    }
  }

  async finish(): Promise<void> {
    await this.sync();
    await withAccessErrors(this.name, this.handle.close());
  }

  abandon(): Promise<void> {
    return this.handle.close().catch(() => undefined);
  }
}
