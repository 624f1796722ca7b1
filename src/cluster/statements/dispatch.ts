import { ServerError } from '../../errors.js';
import type { Request } from '../../protocol/index.js';
import type { OnReply } from '../network/connection.js';
import type { Node } from '../network/node.js';
import { requestEvents } from '../telemetry/channels.js';
import { diagnose, type RequestFacts } from './fault.js';
import { observed } from './observed-request.js';
import type { PlannedTable } from './planned-table.js';
import type { PreparedStatement } from './prepared-statement.js';

export interface Sendable extends RequestFacts {
  /** The statements whose ids the request uses. */
  readonly statements: readonly PreparedStatement[];
  readonly timeoutMs?: number;
  /** It is one of many in a save or a read, so its own latency matters little. */
  readonly isBulk?: boolean;
  /**
   * Called for each sending, as preparing again can change a statement's ids.
   * With `asText`, the request must carry the statements' CQL in place of their ids.
   */
  request(asText: boolean): Request;
}

export interface DispatchOptions {
  /** Once it fires, a request that has not left yet is not sent. */
  readonly signal?: AbortSignal;
  readonly table?: PlannedTable;
}

// A node whose cache is full of popular statements drops a new one as soon as it is prepared.
// After this many rounds, it is sent the text.
const MAX_PREPARE_ROUNDS = 2;

/** Sends to one node, preparing there first, and again if the node has forgotten a statement. */
export function dispatch(node: Node, sendable: Sendable, options: DispatchOptions, onReply: OnReply): void {
  const { table, signal } = options;
  prepareAndSend(node, sendable, signal, 1, (reply) => {
    if (table && reply instanceof Error && diagnose(reply).schemaDiffers) {
      void table.explain(reply, node).then(onReply);
    } else {
      onReply(reply);
    }
  });
}

function prepareAndSend(
  node: Node,
  sendable: Sendable,
  signal: AbortSignal | undefined,
  round: number,
  onReply: OnReply,
): void {
  const { statements, timeoutMs, isBulk } = sendable;
  const preparations = statements.map((statement) => statement.prepareOn(node));
  const asText = round > MAX_PREPARE_ROUNDS;

  const onResponse: OnReply = (reply) => {
    if (asText || !(reply instanceof ServerError && reply.code === 'UNPREPARED')) {
      onReply(reply);
      return;
    }
    // The error names one statement, but a restart or a schema change has cost the node the others too.
    statements.forEach((statement, i) => statement.forget(node, preparations[i]!));
    prepareAndSend(node, sendable, signal, round + 1, onReply);
  };

  const send = (): void => {
    const request = sendable.request(asText);
    const listener = requestEvents.hasSubscribers
      ? observed(node.address, request, statements, onResponse)
      : onResponse;
    node.send(request, listener, { timeoutMs, isBulk, signal });
  };

  if (preparations.every((preparation) => preparation.ready)) {
    send();
    return;
  }
  void Promise.all(preparations.map((preparation) => preparation.settled)).then((failures) => {
    const failure = failures.find((each) => each !== undefined);
    if (failure) onReply(failure);
    else send();
  });
}
