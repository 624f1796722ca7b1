/* eslint-disable no-control-regex -- Signatures are bytes. */

/** Formats that cannot be loaded: how their first bytes look as Latin-1, how their names end, and what to do. */
const UNREADABLE: readonly (readonly [
  magic: RegExp | undefined,
  ending: RegExp | undefined,
  what: string,
])[] = [
  [/^PK\x03\x04/, /\.(?:zip|xlsx|ods)$/i, 'a zip archive or an Excel workbook. Unpack it, or save it as CSV'],
  [/^\xD0\xCF\x11\xE0/, undefined, 'an Excel workbook. Save it as CSV'],
  [/^\x28\xB5\x2F\xFD/, /\.zstd?$/i, 'compressed with zstd. Pipe it through zstdcat'],
  [/^\xFD7zXZ/, /\.xz$/i, 'compressed with xz. Pipe it through xzcat'],
  [/^BZh[1-9](?:1AY&|\x17rE8)/, /\.bz2$/i, 'compressed with bzip2. Pipe it through bzcat'],
  [/^(?:\x04"M|\x02!L)\x18/, undefined, 'compressed with lz4. Pipe it through lz4cat'],
  [/^(?:\xFF\x06\0\0sNaP|\x82SNAPPY)/, /\.sz$/i, 'compressed with snappy. Pipe it through snzip -dc'],
  [undefined, /\.(?:tgz|tar(?:\.gz)?)$/i, 'a tar archive. Unpack it'],
  // Hadoop's codecs have no signature, and their own way of framing blocks.
  [undefined, /\.lz4$/i, "compressed with Hadoop's lz4. Pipe it through hadoop fs -text"],
  [undefined, /\.snappy$/i, "compressed with Hadoop's snappy. Pipe it through hadoop fs -text"],
  [undefined, /\.deflate$/i, "compressed with Hadoop's deflate. Pipe it through hadoop fs -text"],
  [/^Obj\x01/, /\.avro$/i, 'Avro. Convert it to Parquet'],
  [/^ORC[\0-\x08\x11]/, /\.orc$/i, 'ORC. Convert it to Parquet'],
  [/^ARROW1\0/, /\.(?:arrow|feather)$/i, 'Arrow. Convert it to Parquet'],
  [/^SQLite format 3\0/, undefined, 'an SQLite database. Export a table as CSV'],
  [/^PGDMP\x01/, undefined, "an archive of pg_dump. Export a table with psql's \\copy"],
];

const MAGIC_BYTES = 16;

/** What a file is and what to do about it, if its first bytes show that it cannot be loaded. */
export function unreadableContent(name: string, head: Buffer): string | undefined {
  const start = head.toString('latin1', 0, MAGIC_BYTES);
  const isBinary = head.subarray(0, 100).some((byte) => byte < 9);
  const fits = ([magic, ending]: (typeof UNREADABLE)[number]): boolean =>
    magic ? magic.test(start) : isBinary && ending!.test(name);
  return UNREADABLE.find(fits)?.[2];
}

/** The same by its name alone. */
export function unreadableName(name: string): string | undefined {
  return UNREADABLE.find(([, ending]) => ending?.test(name))?.[2];
}
