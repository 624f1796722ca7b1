/** A problem with a Parquet file's content, as the rest of a sentence. */
export class ParquetContentError extends Error {}
