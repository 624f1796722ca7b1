import { refuse } from '../../protocol/index.js';
import type { Json } from './json.js';
import type { ColumnSpelling } from './spelling.js';

/** `\x` is PostgreSQL's prefix. */
const HEX = /^[0\\]x[\da-f]*$/i;
/** Text of this length that has both cases and a digit is not an ordinary word. */
const MIN_CERTAIN_BASE64_LENGTH = 24;

function fromBase64(text: string): Buffer | undefined {
  const bytes = Buffer.from(text, 'base64');
  // Buffer skips what it does not understand.
  return bytes.toString('base64') === text ? bytes : undefined;
}

/** Short text is ambiguous: `cafe` is a word, hex and base64. */
function isCertainlyBase64(base64: string): boolean {
  if (base64.endsWith('=')) return true;
  return (
    base64.length >= MIN_CERTAIN_BASE64_LENGTH &&
    [/[g-wyz]/, /[G-WYZ]/, /\d/].every((kind) => kind.test(base64))
  );
}

/** Returns the reader for one column. A value that could be hex or base64 is read like its unambiguous values. */
export function blobReader({ dialect, findings, blobs, onChange }: ColumnSpelling): (value: Json) => Buffer {
  const note = (form: keyof typeof blobs): void => {
    if (!blobs[form]) onChange();
    blobs[form] = true;
  };
  return (value) => {
    if (typeof value !== 'string') refuse(value, "is not hex such as '0x00ff', or base64.");
    if (value === '') return Buffer.alloc(0);
    const { sawHex, sawBase64 } = blobs;
    const isHex = value.length % 2 === 0 && HEX.test(value);
    if (isHex && (sawHex || !sawBase64 || !fromBase64(value))) {
      if (!sawHex && !fromBase64(value)) note('sawHex');
      return Buffer.from(value.slice(2), 'hex');
    }
    const bytes = fromBase64(value) ?? refuse(value, "is not hex such as '0x00ff', or base64.");
    if (dialect !== 'dsbulk') {
      if (isHex || (!(sawBase64 && !sawHex) && !isCertainlyBase64(value))) {
        refuse(
          value,
          'may be text, hex or base64. Put 0x before hex, or set option "dialect" to dsbulk for base64.',
        );
      }
      findings.add('base64');
    }
    note('sawBase64');
    return bytes;
  };
}
