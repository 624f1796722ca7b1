import type { Request } from '../../protocol/index.js';
import type { OnReply } from '../network/connection.js';
import { leadingKeyword, mayHoldSecret } from './cql-text.js';
import { requestEvents } from '../telemetry/channels.js';

/** Wraps `onReply` so that the outcome is published first. `prepared` has the text behind the request's ids. */
export function observed(
  address: string,
  request: Request,
  prepared: readonly { readonly cql: string }[],
  onReply: OnReply,
): OnReply {
  const startedAt = performance.now();
  const cql = ('cql' in request ? [request] : prepared)
    .map(({ cql }) => (mayHoldSecret(cql) ? `${leadingKeyword(cql)} …` : cql))
    .join('; ');
  const consistency = 'consistency' in request ? request.consistency : undefined;
  return (reply) => {
    const outcome =
      reply instanceof Error
        ? { error: reply, warnings: [] }
        : { warnings: reply.warnings, traceId: reply.traceId, customPayload: reply.customPayload };
    const durationMs = performance.now() - startedAt;
    requestEvents.publish({ address, kind: request.kind, cql, consistency, durationMs, ...outcome });
    onReply(reply);
  };
}
