/** A problem with a Parquet file's content. The message continues "This cannot be read as Parquet: ". */
export class ParquetContentError extends Error {}
