import { type DoneBlock, workAhead, type WorkerPool } from '../../threads/index.js';
import { PackedRows } from '../../writer/index.js';
import { LF } from '../scanning/record-scanner.js';
import type { FileSpelling, SpellingState } from '../values/index.js';
import type { PreparedLoad } from './preparation.js';
import type { BoundCursor, PackedRecord } from './record-encoder.js';
import { type Packed, recordPacker } from './record-packer.js';
import type { SourceFile } from './source-file.js';
import { SuspiciousRows } from './suspicious-rows.js';

export interface RecordSink {
  isOpen(): boolean;
  /** Returns a promise if the next record must wait. `wasAtHand` says that it was read together with the last one. */
  take(record: BoundCursor | PackedRecord, wasAtHand: boolean): Promise<void> | undefined;
  note(message: string): void;
}

/** Passes the records of all sources to the sink while it is open, leaving out the first `skip` records. */
export async function feedRecords(
  load: PreparedLoad,
  skip: number,
  sink: RecordSink,
  pool: WorkerPool,
): Promise<void> {
  let toSkip = skip;
  for (const file of load.sources.keys()) {
    if (sink.isOpen()) toSkip = await new SourceFeed(load, file, toSkip, sink).run(pool);
  }
}

/** Whole lines of a file if it has line ends, and what was known of its spelling when they were read. */
interface Lines {
  readonly input: Buffer;
  readonly args: SpellingState;
}

/**
 * Feeds the records of one source. Its own scanner has the last word: rows that were packed ahead are used only where that
 * scanner is between two records, and would have read them in the same way.
 */
class SourceFeed {
  private readonly source: SourceFile;
  private readonly spelling: FileSpelling;
  private readonly cursor: BoundCursor;
  private readonly suspicious: SuspiciousRows;

  constructor(
    private readonly load: PreparedLoad,
    private readonly file: number,
    private toSkip: number,
    private readonly sink: RecordSink,
  ) {
    const { encoder } = load;
    this.source = load.sources[file]!;
    this.spelling = load.spellings[file]!;
    this.cursor = encoder.bind(this.source.loadCursor(encoder.slotsOf), file, this.spelling.writers);
    this.suspicious = new SuspiciousRows(this.source.layout, this.cursor);
  }

  /** Returns how many records are still to be skipped. */
  async run(pool: WorkerPool): Promise<number> {
    const { source, sink } = this;
    const { scanner } = this.cursor;
    if (pool.threads > 1 && source.canBeShared) {
      for await (const block of this.packAhead(pool)) if (!(await this.feedBlock(block))) break;
    } else {
      for await (const chunk of source.input.records()) if (!(await this.scan(chunk))) break;
    }
    scanner.finish();
    await this.feedScanned();
    for (const note of this.suspicious.notes(source.input.name)) sink.note(note);
    return this.toSkip;
  }

  private packAhead(pool: WorkerPool): AsyncIterable<DoneBlock<Lines, Packed>> {
    const { source, spelling, load, file } = this;
    async function* blocks(): AsyncGenerator<Lines, void> {
      const records = source.input.records();
      for await (const input of source.input.parquet ? records : wholeLines(records)) {
        yield { input, args: spelling.state };
      }
    }
    const setup = {
      table: load.encoder.table,
      saveOptions: load.saveOptions,
      matchOptions: source.matchOptions,
      syntax: source.syntax,
      spelling: spelling.setup,
      file,
    };
    return workAhead(pool, blocks(), {
      name: 'load',
      factory: recordPacker,
      setup,
      blockOf: (lines) => lines,
    });
  }

  /** These two say whether the sink is still open. */
  private async feedBlock({ item, input, output }: DoneBlock<Lines, Packed>): Promise<boolean> {
    const { scanner } = this.cursor;
    const isUsable =
      scanner.isBetweenRecords && this.toSkip === 0 && item.args.revision === this.spelling.revision;
    if (!output || !isUsable) return this.scan(input);

    const { bytes, lines, suspicions } = output.result;
    const record = { rows: new PackedRows(output.bytes), linesBefore: scanner.nextLine - 1 };
    for (let isFirst = true; this.sink.isOpen() && record.rows.next(); isFirst = false) {
      const wait = this.sink.take(record, !isFirst);
      if (wait) await wait;
    }
    if (output.bytes.length > 0) this.suspicious.add(suspicions, record.linesBefore);
    scanner.nextLine += lines;
    return this.scan(input.subarray(bytes));
  }

  private async scan(chunk: Buffer): Promise<boolean> {
    this.cursor.scanner.push(chunk);
    await this.feedScanned();
    return this.sink.isOpen();
  }

  private async feedScanned(): Promise<void> {
    const { sink, cursor, suspicious } = this;
    for (let wasAtHand = false; sink.isOpen() && cursor.scanner.next();) {
      if (this.toSkip > 0) {
        this.toSkip--;
        continue;
      }
      const wait = sink.take(cursor, wasAtHand);
      wasAtHand = true;
      suspicious.inspect();
      if (wait) await wait;
    }
  }
}

/** Moves each chunk's last, unfinished line to the next chunk. A chunk with no line feed is passed on as it is. */
async function* wholeLines(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer, void> {
  let rest: Buffer = Buffer.alloc(0);
  try {
    for await (const chunk of chunks) {
      const end = chunk.lastIndexOf(LF) + 1 || chunk.length;
      const lines = Buffer.concat([rest, chunk.subarray(0, end)]);
      rest = chunk.subarray(end);
      yield lines;
    }
  } catch (error) {
    // Records that end in a lone carriage return can be whole.
    yield rest;
    throw error;
  }
  yield rest;
}
