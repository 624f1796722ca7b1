import { ProtocolError } from '../../errors.js';
import { ByteReader } from '../byte-reader.js';
import { MAX_MESSAGE_ENTRIES } from '../limits.js';

/** Reads the body of a response, and bounds the objects that it becomes. */
export class MessageReader extends ByteReader {
  private entries = 0;

  countEntries(count: number): void {
    this.entries += count;
    if (this.entries > MAX_MESSAGE_ENTRIES) {
      throw new ProtocolError(`A message has more than ${MAX_MESSAGE_ENTRIES} entries.`);
    }
  }

  override repeat<T>(count: number, read: () => T): T[] {
    this.countEntries(count);
    return super.repeat(count, read);
  }
}
