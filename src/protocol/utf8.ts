/**
 * Writes text as UTF-8, and returns the offset after it. There must be room for three bytes for each character.
 * Returns -1 for text with half of a surrogate pair. For short text, this loop beats the call into native code.
 */
export function writeShortUtf8(view: DataView, start: number, text: string): number {
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code >= 0x80) return writeBeyondAscii(view, start + i, text, i);
    view.setUint8(start + i, code);
  }
  return start + text.length;
}

function writeBeyondAscii(view: DataView, start: number, text: string, from: number): number {
  let at = start;
  for (let i = from; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code < 0x80) {
      view.setUint8(at++, code);
    } else if (code < 0x800) {
      view.setUint16(at, 0xc080 | ((code >> 6) << 8) | (code & 0x3f));
      at += 2;
    } else if ((code & 0xf800) !== 0xd800) {
      view.setUint8(at, 0xe0 | (code >> 12));
      view.setUint16(at + 1, continuationBytes(code));
      at += 3;
    } else {
      const point = text.codePointAt(i++)!;
      if (point <= 0xffff) return -1;
      view.setUint16(at, 0xf080 | ((point >> 18) << 8) | ((point >> 12) & 0x3f));
      view.setUint16(at + 2, continuationBytes(point));
      at += 4;
    }
  }
  return at;
}

/** The last two bytes of a character, which hold six of its bits each. */
function continuationBytes(point: number): number {
  return 0x8080 | ((point << 2) & 0x3f00) | (point & 0x3f);
}
