import { ServerError } from '../../errors.js';
import type { Request } from '../../protocol/index.js';
import { notSent, type OnReply } from '../network/connection.js';
import type { Node } from '../network/node.js';
import type { PreparedStatement } from './prepared-statement.js';

export interface Sendable {
  /** The statements whose ids the request uses. */
  readonly statements: readonly PreparedStatement[];
  readonly timeoutMs?: number;
  /** Called for each sending, as preparing again can change a statement's ids. */
  request(): Request;
}

// A node that still forgets after this many rounds is evicting statements faster than we can use them.
const MAX_PREPARE_ROUNDS = 4;

/** Sends to one node, preparing there first, and again if the node has forgotten a statement. */
export function dispatch(node: Node, sendable: Sendable, onReply: OnReply, round = 1): void {
  const { statements } = sendable;
  const registrations = statements.map((statement) => statement.registerOn(node));

  const onResponse: OnReply = (reply) => {
    if (!(reply instanceof ServerError && reply.code === 'UNPREPARED')) {
      onReply(reply);
    } else if (round === MAX_PREPARE_ROUNDS) {
      onReply(notSent(node.address, reply));
    } else {
      // The error names one statement, but a restart or a schema change has cost the node the others too.
      statements.forEach((statement, i) => statement.forget(node, registrations[i]!));
      dispatch(node, sendable, onReply, round + 1);
    }
  };

  if (registrations.every((registration) => registration.ready)) {
    node.send(sendable.request(), onResponse, sendable.timeoutMs);
    return;
  }
  void Promise.all(registrations.map((registration) => registration.settled)).then((failures) => {
    const failure = failures.find((each) => each !== undefined);
    if (failure) onReply(failure);
    else node.send(sendable.request(), onResponse, sendable.timeoutMs);
  });
}
