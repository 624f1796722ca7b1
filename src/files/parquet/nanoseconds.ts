import { constants } from 'node:fs';
import { chmod, copyFile, open } from 'node:fs/promises';
import { ParquetContentError } from './content-error.js';

/** In Thrift's compact encoding: TIME or TIMESTAMP { isAdjustedToUTC: true, unit: { NANOS: {} } }. */
const UTC_NANOSECONDS = /[\x7c\x8c]\x11\x1c\x3c\0\0\0/g; // eslint-disable-line no-control-regex
const NOT_ADJUSTED = 0x12;

/**
 * DuckDB cuts times in UTC to microseconds, but keeps the nanoseconds of local ones. So this makes a copy of the file
 * whose footer declares them local. The schema comes first in the footer, and has `fields` such declarations.
 */
export async function copyAsLocalTimes(path: string, copy: string, fields: number): Promise<void> {
  await copyFile(path, copy, constants.COPYFILE_FICLONE);
  await chmod(copy, 0o600);
  const file = await open(copy, 'r+');
  try {
    // A file ends with its footer, the footer's length, and "PAR1".
    const end = (await file.stat()).size - 8;
    const length = (await file.read(Buffer.alloc(4), 0, 4, end)).buffer.readUInt32LE();
    const { buffer: footer } = await file.read(Buffer.alloc(length), 0, length, end - length);
    const found = [...footer.toString('latin1').matchAll(UTC_NANOSECONDS)].slice(0, fields);
    if (found.length < fields) throw new ParquetContentError('its nanosecond times cannot be read exactly.');
    for (const { index } of found) await file.write(Buffer.of(NOT_ADJUSTED), 0, 1, end - length + index + 1);
  } finally {
    await file.close();
  }
}
