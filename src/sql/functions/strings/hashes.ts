import { createHash } from 'node:crypto';
import { crc32 } from 'node:zlib';
import { BIGINT, STRING } from '../../typing/sql-type.js';
import { type Definitions, simple } from '../definition.js';
import { either, inScript } from './building.js';

function sha2(bytes: Buffer, bits: number): string | undefined {
  if (![0, 224, 256, 384, 512].includes(bits)) return undefined;
  return createHash(`sha${bits || 256}`).update(bytes).digest('hex');
}

export const HASHES: Definitions = {
  md5: simple(['binary'], STRING, (bytes) => `md5(${bytes})`),
  'sha sha1': simple(['binary'], STRING, (bytes) => `sha1(${bytes})`),
  sha2: either(
    ([, bits]) => bits?.constant?.value === 256,
    simple(['binary', 'int'], STRING, (bytes) => `sha256(${bytes})`),
    inScript(['binary', 'int'], STRING, sha2),
  ),
  crc32: inScript(['binary'], BIGINT, (bytes: Buffer) => BigInt(crc32(bytes))),
};
