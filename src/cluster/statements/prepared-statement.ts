import { SchemaError } from '../../errors.js';
import {
  type ColumnSpec,
  expectMessage,
  type PreparedResult,
  type Response,
  sharesEncoding,
} from '../../protocol/index.js';
import { notSent } from '../network/connection.js';
import type { Node } from '../network/node.js';
import type { ChangeLog } from '../schema/change-log.js';
import { diagnose, isTransient } from './fault.js';

/** One PREPARE on one node. */
export interface Preparation {
  ready: boolean;
  /** Resolves with the failure, if there was one. */
  readonly settled: Promise<Error | undefined>;
}

export interface ResultShape {
  readonly id: Buffer | undefined;
  readonly columns: readonly ColumnSpec[] | undefined;
}

export class PreparedStatement {
  readonly variables: readonly ColumnSpec[];
  readonly keyIndexes: readonly number[];
  id: Buffer;
  /** Replaced and never changed, so that a request can keep the shape whose id it sent. */
  result: ResultShape;
  /** The keyspace of its table. It is known only if the statement has markers or result columns. */
  readonly keyspace: string | undefined;
  private nodes = new WeakMap<Node, Preparation>();
  private outdated = false;
  /** The keyspace of its result columns, if it has any. */
  private readonly resultKeyspace: string | undefined;

  constructor(
    readonly cql: string,
    prepared: PreparedResult,
    preparedOn: Node,
    private readonly changes: ChangeLog,
    /** The change log's counter when the PREPARE was sent. */
    private checkedAt: number,
  ) {
    this.variables = prepared.variables;
    this.keyIndexes = prepared.keyIndexes;
    this.resultKeyspace = prepared.columns?.[0]?.keyspace;
    this.keyspace = prepared.variables[0]?.keyspace ?? this.resultKeyspace;
    this.id = prepared.id;
    this.result = { id: prepared.resultMetadataId, columns: prepared.columns };
    this.nodes.set(preparedOn, { ready: true, settled: Promise.resolve(undefined) });
  }

  /** Its table has changed. A running save or read may keep using it while the types still fit. */
  get isOutdated(): boolean {
    this.followSchema();
    return this.outdated;
  }

  /** Throws unless the markers have these types. A caller's cached schema may be older than the statement. */
  expectTypes(variables: readonly Pick<ColumnSpec, 'type'>[]): void {
    if (!variables.every(({ type }, i) => sharesEncoding(type, this.variables[i]!.type))) {
      throw this.changed();
    }
  }

  /** Prepares on the node unless that is done or under way. */
  prepareOn(node: Node): Preparation {
    this.followSchema();
    const known = this.nodes.get(node);
    if (known) return known;
    const settled = new Promise<Response | Error>((resolve) =>
      node.send({ kind: 'prepare', cql: this.cql }, resolve),
    )
      .then((reply) => {
        if (reply instanceof Error) throw this.explain(reply, node);
        this.adopt(expectMessage(reply, 'prepared'));
        preparation.ready = true;
        return undefined;
      })
      .catch((error: unknown) => {
        this.forget(node, preparation);
        return error as Error;
      });
    const preparation: Preparation = { ready: false, settled };
    this.nodes.set(node, preparation);
    return preparation;
  }

  /** Many requests can learn at once that a node has lost the statement. Only the first prepares it again. */
  forget(node: Node, preparation: Preparation): void {
    if (this.nodes.get(node) === preparation) this.nodes.delete(node);
  }

  /** An id is a hash of the text alone, so a node may know it with other types. Preparing again finds that out. */
  private followSchema(): void {
    if (this.changes.changedSince(this.checkedAt, this.variables)) {
      this.nodes = new WeakMap();
      this.outdated = true;
    }
    this.checkedAt = this.changes.now;
  }

  private adopt(prepared: PreparedResult): void {
    // Values are already encoded for the old types. The server would take an int's bytes for a float.
    const fits = this.variables.every((old, i) => {
      const now = prepared.variables[i];
      return now?.keyspace === old.keyspace && sharesEncoding(old.type, now.type);
    });
    // After USE, the same text can name another keyspace's table.
    const moved =
      prepared.columns?.[0]?.keyspace !== this.resultKeyspace && this.resultKeyspace !== undefined;
    if (!fits || moved) throw this.changed();
    this.id = prepared.id;
    this.result = { id: prepared.resultMetadataId, columns: prepared.columns };
  }

  private changed(): SchemaError {
    return new SchemaError('SCHEMA_CHANGED', `The table or its types have changed under: ${this.cql}`);
  }

  /** Turns a PREPARE's failure into the error of the request that waited for it, which did not run. */
  private explain(error: Error, node: Node): Error {
    const diagnosis = diagnose(error);
    if (diagnosis.schemaDiffers) return error;
    if (isTransient(diagnosis)) return notSent(node.address, error);
    if (diagnosis.fault !== 'row') return error;
    // A PREPARE has no values to blame, and this text was valid before.
    const message = `A statement is no longer valid (${error.message}): ${this.cql}`;
    return new SchemaError('SCHEMA_CHANGED', message, [], { cause: error });
  }
}
