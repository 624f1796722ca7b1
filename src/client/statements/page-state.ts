import { RingwireError } from '../../errors.js';

/** `Buffer.from` alone would skip what is not base64, and so turn a damaged state into another one. */
export function parsePageState(text: string): Buffer {
  const bytes = Buffer.from(text, 'base64url');
  const canonical = text
    .replaceAll('+', '-')
    .replaceAll('/', '_')
    .replace(/={1,2}$/, '');
  if (bytes.length > 0 && bytes.toString('base64url') === canonical) return bytes;
  throw invalidPageState();
}

export function invalidPageState(cause?: Error): RingwireError {
  const message = 'Option "pageState" is damaged, or comes from another statement. Start again without it.';
  return new RingwireError('INVALID_PAGE_STATE', message, cause && { cause });
}
