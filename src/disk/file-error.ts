import { asError, type FileErrorCode, RingwireError } from '../errors.js';

export interface Place {
  /** A path, or "stdin". */
  readonly file: string;
  /** The line number, from 1. In a Parquet file it is the row number. */
  readonly line?: number;
}

export function showPlace({ file, line }: Place): string {
  return line === undefined ? file : `${file}, line ${line}`;
}

/** A file cannot be read, written or understood. */
export class FileError extends RingwireError {
  override name = 'FileError';
  declare readonly code: FileErrorCode;
  readonly file: string;
  readonly line: number | undefined;

  /** @internal */
  constructor(code: FileErrorCode, place: Place, problem: string, options?: ErrorOptions) {
    super(code, `${showPlace(place)}: ${problem}`, options);
    this.file = place.file;
    this.line = place.line;
  }
}

export function atLine(error: FileError, line: number): FileError {
  const problem = error.message.slice(`${showPlace(error)}: `.length);
  return new FileError(error.code, { file: error.file, line }, problem, { cause: error.cause });
}

/** Wraps the error of a file system call. A RingwireError is returned unchanged. */
export function accessError(file: string, cause: unknown): RingwireError {
  if (cause instanceof RingwireError) return cause;
  // "ENOENT: no such file or directory, open 'x'" has its reason in the middle.
  const { message } = asError(cause);
  const problem = diskProblemOf(cause) ?? `${/^E[A-Z]+: ([^,]+)/.exec(message)?.[1] ?? message}.`;
  return new FileError('FILE_ACCESS', { file }, problem, { cause });
}

export async function withAccessErrors<T>(file: string, work: Promise<T>): Promise<T> {
  try {
    return await work;
  } catch (error) {
    throw accessError(file, error);
  }
}

/** DuckDB gives the system's words, and no code. */
export function diskProblemOf(cause: unknown): string | undefined {
  const { code, message } = asError(cause) as NodeJS.ErrnoException;
  if (code === 'ENOSPC' || /no space left on device/i.test(message)) return 'The disk is full.';
  return code === 'EDQUOT' || /quota exceeded/i.test(message) ? 'The disk quota is used up.' : undefined;
}
