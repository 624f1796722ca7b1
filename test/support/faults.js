// What the proxy can do to a request. A fault gets the request, `forward`, which asks the real node, and the
// connection's Link. It returns the reply for the client: the real one, a made-up one, or one of these symbols.
import { setTimeout as sleep } from 'node:timers/promises';

/** The client hears nothing. */
export const SILENCE = Symbol('silence');
/** The client's connection is closed. */
export const HANG_UP = Symbol('hang up');
/** The client's connection gets a TCP RST. */
export const RESET = Symbol('reset');
/** The connection is gone at the node's end. The client's end stays open, and is no longer read. */
export const HALF_OPEN = Symbol('half open');

/** The node does the work, and the client gets `reply` instead of the answer. */
export const after = (reply) => (_, forward) => forward().then(() => reply);

/** The node never sees the request, and the client gets `reply`. */
export const forge = (reply) => () => reply;

export const dropRequest = forge(SILENCE);
export const dropReply = after(SILENCE);
export const reset = forge(RESET);
export const halfOpen = forge(HALF_OPEN);

/** Later requests overtake this one. */
export const delayRequest = (ms) => (_, forward) => sleep(ms).then(forward);
export const delayReply = (ms) => async (_, forward) => sleep(ms, await forward());

/** Flips a bit of the byte at `at`, after the checksums are computed. Below 0, `at` counts from the end. */
export const corruptRequest =
  (at = -1) =>
  ({ message }, _, link) =>
    link.ask({ ...message, corruptAt: at });

export const corruptReply =
  (at = -1) =>
  async (_, forward) => ({ ...(await forward()), corruptAt: at });

/** The connection stands still in both directions, from this request on, for `ms` or until `proxy.resume()`. */
export const stall = (ms) => (_, forward, link) => {
  link.stall();
  if (ms !== undefined) setTimeout(() => link.resume(), ms).unref();
  return forward();
};

/** Lets this many requests through in any one second, and gives the others `reply`. */
export function rateLimit(perSecond, reply) {
  let served = [];
  return (_, forward) => {
    const now = performance.now();
    served = served.filter((at) => at > now - 1000);
    if (served.length >= perSecond) return reply;
    served.push(now);
    return forward();
  };
}
