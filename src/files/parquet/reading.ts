// CONTRACT, to be implemented.
import type { CqlType } from '../../protocol/index.js';

export interface ParquetFile {
  /** In the file's order, each with the type that a new table should give it. */
  readonly columns: readonly { readonly name: string; readonly type: CqlType }[];
  /** One JSON object a line, in the file's order, spelled as unload's JSON Lines. Can be read more than once. */
  jsonLines(onProgress: (share: number) => void): AsyncGenerator<Buffer, void>;
}

/** Holds nothing open. Throws a FileError. */
export declare function openParquet(path: string): Promise<ParquetFile>;
