import { type FileHandle, open } from 'node:fs/promises';
import { accessError, FileError } from '../../file-error.js';

/** Takes the bytes of one file. Each call waits for the one before it. */
export interface ByteSink {
  /** The bytes may be overwritten once it has resolved. */
  write(bytes: Buffer): Promise<void>;
  /** Makes what was written outlast a crash. */
  sync(): Promise<void>;
  finish(): Promise<void>;
  /** Lets go of all that it holds. It may be called at any time, and never fails. */
  abandon(): Promise<void>;
}

export function writeError(file: string, cause: unknown): Error {
  const { code } = cause as NodeJS.ErrnoException;
  if (code !== 'ENOSPC' && code !== 'EDQUOT') return accessError(file, cause);
  const problem = code === 'ENOSPC' ? 'The disk is full.' : 'The disk quota is used up.';
  return new FileError('FILE_ACCESS', { file }, problem, { cause });
}

export async function withWriteErrors<T>(file: string, work: Promise<T>): Promise<T> {
  try {
    return await work;
  } catch (error) {
    throw writeError(file, error);
  }
}

/** A file that is being written under a name that no reader looks for. */
export interface Draft {
  readonly path: string;
  /** What it will be called, and is called in messages. */
  readonly name: string;
  /** The permissions of the file that it replaces. */
  readonly mode?: number;
}

export class FileSink implements ByteSink {
  /** Keeps the first `size` bytes of what is there. */
  static async open({ path, name, mode }: Draft, size: number): Promise<FileSink> {
    const sink = new FileSink(await withWriteErrors(name, open(path, 'a', mode)), name, size);
    try {
      await withWriteErrors(name, sink.handle.truncate(size));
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
      at += (await withWriteErrors(this.name, this.handle.write(bytes, at))).bytesWritten;
    }
    this.size += bytes.length;
  }

  async sync(): Promise<void> {
    await withWriteErrors(this.name, this.handle.datasync());
    if ((await withWriteErrors(this.name, this.handle.stat())).size !== this.size) {
      throw new FileError('FILE_ACCESS', { file: this.name }, 'Another process is writing the same file.');
    }
  }

  async finish(): Promise<void> {
    await this.sync();
    await withWriteErrors(this.name, this.handle.close());
  }

  abandon(): Promise<void> {
    return this.handle.close().catch(() => undefined);
  }
}
