import type { Request, Response } from '../../protocol/index.js';
import type { Node } from '../network/node.js';
import { dispatch, type DispatchOptions, type Sendable } from './dispatch.js';
import { diagnose, isTransient } from './fault.js';

export interface Speculation {
  /** How long a reply may take before the request goes to one more replica. */
  readonly delayMs: number;
  /** How many further copies may be sent. Default: 1. */
  readonly copies?: number;
}

/** Sends to the first node, and after each delay to the next. The first answer wins. */
export function dispatchSpeculatively(
  nodes: readonly Node[],
  sendable: Sendable,
  options: DispatchOptions,
  { delayMs, copies = 1 }: Speculation,
  done: (reply: Response | Error, node: Node) => void,
): void {
  const pinned = pin(sendable);
  let timer: NodeJS.Timeout | undefined;
  let unanswered = 0;
  let settled = false;

  function send(copy: number): void {
    const node = nodes[copy]!;
    if (copy > 0) node.meter.speculations++;
    if (copy < copies && copy + 1 < nodes.length) timer = setTimeout(send, delayMs, copy + 1);
    unanswered++;
    dispatch(node, pinned, options, (reply) => {
      const anotherMayServe =
        --unanswered > 0 && reply instanceof Error && isTransient(diagnose(reply, sendable));
      if (settled || anotherMayServe) return;
      settled = true;
      clearTimeout(timer);
      done(reply, node);
    });
  }
  send(0);
}

/** A copy can leave after the winner has moved the query on to its next page. It must still be the same request. */
function pin(sendable: Sendable): Sendable {
  const requests: Request[] = [];
  const { statements, timeoutMs, isBulk } = sendable;
  return {
    statements,
    timeoutMs,
    isBulk,
    request: (asText) => (requests[Number(asText)] ??= sendable.request(asText)),
  };
}
