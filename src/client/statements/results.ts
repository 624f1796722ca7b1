import type { Page, PreparedStatement, TableSchema } from '../../cluster/index.js';
import { type ResultColumn, type ResultForm, RowDecoder } from '../../mapping/index.js';
import type { Session } from '../session.js';

export interface Result<T> {
  readonly rows: T[];
  readonly columns: readonly ResultColumn[];
  /** Present if more pages remain. */
  readonly pageState?: string;
  readonly warnings: readonly string[];
  /** The address of the node that answered. */
  readonly coordinator: string;
  readonly traceId?: string;
  readonly customPayload?: ReadonlyMap<string, Buffer | null>;
}

/** A decoder that is reused for results with these columns. */
interface Layout {
  readonly as: ResultForm['as'];
  readonly source: readonly ResultColumn[];
  readonly decoder: RowDecoder<unknown>;
}

// Making a decoder costs more than all the rest of a small query. A statement belongs to one client.
const layouts = new WeakMap<PreparedStatement, Layout>();

/** For a `rowReader`. A virtual table has none. */
export async function tableOf(
  { cluster }: Session,
  { columns: [first] }: Page,
): Promise<TableSchema | undefined> {
  const isStored = first && cluster.topology.keyspaces.has(first.keyspace);
  return isStored ? cluster.schemas.table({ keyspace: first.keyspace, name: first.table }) : undefined;
}

/** Gathers the pages of one call. */
export class ResultBuilder<T> {
  private readonly rows: T[] = [];
  private readonly warnings: string[] = [];
  private decoder: RowDecoder<T> | undefined;

  constructor(
    private readonly session: Session,
    private readonly form: ResultForm,
    private readonly table: TableSchema | undefined,
    private readonly statement?: PreparedStatement,
  ) {}

  add(page: Page): void {
    if (page.rowCount > 0) (this.decoder ??= this.decoderFor(page.columns)).decode(page, this.rows);
    for (const warning of page.response.warnings) this.warnings.push(warning);
  }

  finish({ columns, node, pagingState, response }: Page): Result<T> {
    const result: { -readonly [K in keyof Result<T>]: Result<T>[K] } = {
      rows: this.rows,
      columns: columns.map(({ name, type }) => ({ name, type })),
      warnings: this.warnings,
      coordinator: node.address,
    };
    if (pagingState) result.pageState = pagingState.toString('base64url');
    if (response.traceId) result.traceId = response.traceId;
    if (response.customPayload) result.customPayload = response.customPayload;
    return result;
  }

  private decoderFor(source: readonly ResultColumn[]): RowDecoder<T> {
    const { session, form, table, statement } = this;
    const { as } = form;
    // The user's classes, mappers and readers may differ from call to call.
    if (!statement || form.mapper || form.rowReader || typeof as === 'function') {
      return new RowDecoder(session.conversions, form, table);
    }
    let layout = layouts.get(statement);
    if (!layout || layout.as !== as || !areIdentical(layout.source, source)) {
      layouts.set(statement, (layout = { as, source, decoder: new RowDecoder(session.conversions, { as }) }));
    }
    return layout.decoder as RowDecoder<T>;
  }
}

/** On v4 each page has columns of its own, but a type without parameters is always the same object. */
function areIdentical(a: readonly ResultColumn[], b: readonly ResultColumn[]): boolean {
  return (
    a === b ||
    (a.length === b.length && a.every(({ name, type }, i) => name === b[i]!.name && type === b[i]!.type))
  );
}
