import type { PreparedStatement, Sendable } from '../../cluster/index.js';
import { ByteWriter, type Request, writeEntryStatement } from '../../protocol/index.js';
import type { RowStore, RowId } from '../buffer/row-store.js';
import { ENTRY_HEADER, entryEnd, type RowEncoder } from '../encoding/draft.js';
import type { DeliveryOptions } from '../options.js';

export interface RequestContext extends Pick<DeliveryOptions, 'consistency' | 'serialConsistency'> {
  readonly store: RowStore;
  readonly encoder: RowEncoder;
}

/** Rows as one EXECUTE or BATCH. Their bytes go from the store straight into the connection's buffer. */
export class WriteRequest implements Sendable {
  readonly statements: readonly PreparedStatement[];
  readonly isBulk = true;

  constructor(
    private readonly rows: readonly RowId[],
    private readonly context: RequestContext,
  ) {
    this.statements = context.encoder.statements;
  }

  request(asText: boolean): Request {
    const { rows } = this;
    const { store, encoder, consistency = 'LOCAL_ONE' } = this.context;
    let count = 0;
    for (const row of rows) count += store.entries[row]!;
    if (count > 1) {
      const entries = { count, writeTo: (out: ByteWriter) => this.writeEntries(out, asText) };
      return { kind: 'batch', type: encoder.kind.counter ? 'counter' : 'unlogged', consistency, entries };
    }

    const row = rows[0]!;
    const statementNumber = store.bytes.buffer[store.offset[row]!]!;
    const { cql, id, result, variables } = this.statements[statementNumber]!;
    return {
      ...(asText ? { kind: 'query', cql } : { kind: 'execute', id, resultMetadataId: result.id }),
      consistency,
      serialConsistency: encoder.kind.conditional
        ? (this.context.serialConsistency ?? 'LOCAL_SERIAL')
        : undefined,
      values: { count: variables.length, writeTo: (out) => this.writeCells(out, row, store.offset[row]!) },
    };
  }

  private writeEntries(out: ByteWriter, asText: boolean): void {
    const { bytes, offset, entries } = this.context.store;
    const heads = this.statements.map((statement) => headOf(statement, asText));
    for (const row of this.rows) {
      let entry = offset[row]!;
      for (let left = entries[row]!; left > 0; left--, entry = entryEnd(bytes.buffer, entry)) {
        const head = heads[bytes.buffer[entry]!]!;
        out.append(head, 0, head.length);
        this.writeCells(out, row, entry);
      }
    }
  }

  private writeCells(out: ByteWriter, row: RowId, entry: number): void {
    const { store, encoder } = this.context;
    const { buffer } = store.bytes;
    const start = out.length;
    out.append(store.bytes, entry + ENTRY_HEADER, entryEnd(buffer, entry));
    encoder.patchOnSend?.(buffer[entry]!, out, start, store.readAtSeconds[row]!);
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
