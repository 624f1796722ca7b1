import type { PreparedStatement, Sendable } from '../../cluster/index.js';
import { ByteWriter, copyRange, type Request, writeEntryStatement } from '../../protocol/index.js';
import type { Span } from '../buffer/chunk.js';
import { ENTRY_HEADER, entryEnd, type RowEncoder } from '../encoding/draft.js';
import type { DeliveryOptions } from '../options.js';

export interface RequestContext extends Pick<DeliveryOptions, 'consistency' | 'serialConsistency'> {
  readonly encoder: RowEncoder;
}

/** Rows as one EXECUTE or BATCH. Their bytes go from their chunks straight into the connection's buffer. */
export class WriteRequest implements Sendable {
  readonly statements: readonly PreparedStatement[];
  readonly isBulk = true;
  readonly rows: number = 0;
  readonly size: number = 0;
  private readonly entries: number = 0;

  constructor(
    private readonly spans: readonly Span[],
    private readonly context: RequestContext,
  ) {
    this.statements = context.encoder.statements;
    for (const { rows, size, entries } of spans) {
      this.rows += rows;
      this.size += size;
      this.entries += entries;
    }
  }

  request(asText: boolean): Request {
    const { encoder, consistency = 'LOCAL_ONE' } = this.context;
    if (this.entries > 1) {
      const entries = { count: this.entries, writeTo: (out: ByteWriter) => this.writeEntries(out, asText) };
      return { kind: 'batch', type: encoder.kind.counter ? 'counter' : 'unlogged', consistency, entries };
    }

    const { chunk, start } = this.spans[0]!;
    const { bytes } = chunk.block;
    const { cql, id, result, variables } = this.statements[bytes.buffer[start]!]!;
    const serialConsistency = encoder.kind.conditional
      ? (this.context.serialConsistency ?? 'LOCAL_SERIAL')
      : undefined;
    const values = {
      count: variables.length,
      writeTo: (out: ByteWriter) => this.writeCells(out, bytes, start),
    };
    // A spread would give each request a hidden class of its own, which makes one-row requests 1.5 times as slow.
    return asText
      ? { kind: 'query', cql, consistency, serialConsistency, values }
      : { kind: 'execute', id, resultMetadataId: result.id, consistency, serialConsistency, values };
  }

  private writeEntries(out: ByteWriter, asText: boolean): void {
    const heads = this.statements.map((statement) => headOf(statement, asText));
    const fitHeaders = heads.every(({ length }) => length === ENTRY_HEADER);
    for (const span of this.spans) {
      if (fitHeaders) this.writeAtOnce(out, span, heads);
      else this.writeOneByOne(out, span, heads);
    }
  }

  private writeAtOnce(out: ByteWriter, { chunk, start, end }: Span, heads: readonly ByteWriter[]): void {
    const { encoder } = this.context;
    let entry = out.length;
    out.append(chunk.block.bytes, start, end);
    for (const { buffer, length } = out; entry < length;) {
      const statement = buffer[entry]!;
      const next = entryEnd(buffer, entry);
      copyRange(heads[statement]!, 0, ENTRY_HEADER, out, entry);
      encoder.patchOnSend?.(statement, out, entry + ENTRY_HEADER);
      entry = next;
    }
  }

  private writeOneByOne(out: ByteWriter, { chunk, start, end }: Span, heads: readonly ByteWriter[]): void {
    const { bytes } = chunk.block;
    for (let entry = start; entry < end; entry = entryEnd(bytes.buffer, entry)) {
      const head = heads[bytes.buffer[entry]!]!;
      out.append(head, 0, head.length);
      this.writeCells(out, bytes, entry);
    }
  }

  private writeCells(out: ByteWriter, bytes: ByteWriter, entry: number): void {
    const start = out.length;
    out.append(bytes, entry + ENTRY_HEADER, entryEnd(bytes.buffer, entry));
    this.context.encoder.patchOnSend?.(bytes.buffer[entry]!, out, start);
  }
}

// Preparing again can give a statement another id.
const headsById = new WeakMap<Uint8Array, ByteWriter>();

/** What stands before the cells in each of a statement's entries. */
function headOf({ cql, id, variables }: PreparedStatement, asText: boolean): ByteWriter {
  let head = asText ? undefined : headsById.get(id);
  if (!head) {
    head = new ByteWriter(32);
    writeEntryStatement(head, asText ? cql : id);
    head.uint16(variables.length);
    if (!asText) headsById.set(id, head);
  }
  return head;
}
