// The faults of a chaos run. An error that means "did not run" is never sent for a request that ran.
import * as faults from '../faults.js';
import { isWrite } from '../proxy.js';
import { error, replies } from '../wire.js';

const { after, forge, HALF_OPEN, HANG_UP, RESET } = faults;

// Enough to meet most kinds in one run, and few enough for it to end in seconds.
const MAX_FAULTS = 30;

const before = (act) => (request, forward) => {
  act(request);
  return forward();
};

/** Each entry is `[name, weight, make, condition]`. */
function faultTable(proxy, lastingFaults, random, timeoutMs) {
  const randomDelay = () => random.pick(5, 30, timeoutMs / 2, timeoutMs * 1.5);
  const later = (act) => setTimeout(act, randomDelay()).unref();
  const eitherSide = (reply) => random.pick(forge, after)(reply);
  const hasChecksum = ({ version, kind }) => version >= 5 && kind !== 'startup' && kind !== 'options';
  const pauseNode = ({ node }) => {
    proxy.stall(node);
    later(() => proxy.resume(node));
  };
  const startOutage = () => {
    proxy.refusing = true;
    proxy.hangUp();
    later(() => (proxy.refusing = false));
  };
  /** From this request on, and for a while, `reply` answers all that meet the condition. */
  const lasting = (conditionFor, reply) => (request) => {
    const lastingFault = { holds: conditionFor(request), reply };
    lastingFaults.add(lastingFault);
    later(() => lastingFaults.delete(lastingFault));
    return reply;
  };
  const aboveRate = () => {
    let nextAt = 0;
    return (request) => {
      if (!isWrite(request)) return false;
      if (performance.now() < nextAt) return true;
      nextAt = performance.now() + 20;
      return false;
    };
  };
  const onSameNode = (first) => (request) =>
    request.node === first.node && /^(INSERT|UPDATE|DELETE)/.test(request.cql);
  return [
    ['delay request', 8, () => faults.delayRequest(randomDelay())],
    ['delay reply', 6, () => faults.delayReply(randomDelay())],
    ['drop request', 3, () => faults.dropRequest],
    ['drop reply', 4, () => faults.dropReply],
    [
      'corrupt request',
      3,
      () => faults.corruptRequest(random.pick(random.below(6), random.below(1e6))),
      hasChecksum,
    ],
    [
      'corrupt reply',
      3,
      () => faults.corruptReply(random.pick(random.below(6), random.below(1e6))),
      hasChecksum,
    ],
    ['stall', 2, () => faults.stall(randomDelay())],
    ['half open', 1, () => eitherSide(HALF_OPEN)],
    ['hang up', 2, () => eitherSide(HANG_UP)],
    ['reset', 2, () => eitherSide(RESET)],
    ['pause node', 1, () => before(pauseNode)],
    ['outage', 1, () => before(startOutage)],
    ['write timeout', 12, () => eitherSide(replies.writeTimeout()), isWrite],
    ['overloaded', 6, () => eitherSide(replies.overloaded()), isWrite],
    ['server error', 6, () => eitherSide(replies.serverError()), isWrite],
    ['unavailable', 6, () => forge(replies.unavailable()), isWrite],
    ['bootstrapping', 6, () => forge(replies.bootstrapping()), isWrite],
    ['unprepared', 6, () => (request) => replies.unprepared(request.entries[0].id), isWrite],
    ['invalid', 10, () => forge(replies.invalid()), isWrite],
    ['replicas down', 3, () => lasting(() => isWrite, replies.unavailable()), isWrite],
    ['rate limit', 3, () => lasting(aboveRate, replies.overloaded()), isWrite],
    ['lagging schema', 3, () => lasting(onSameNode, replies.invalid('table t does not exist')), isWrite],
    ['unauthorized', 1, () => forge(error(0x2100, 'No permission')), isWrite],
  ];
}

/**
 * Injects random faults into any request, including handshakes and PREPAREs. Returns a list of their names,
 * which grows as they are injected.
 */
export function injectFaults(proxy, random, timeoutMs) {
  const lastingFaults = new Set();
  // A fault is listed once for each unit of its weight, so that a uniform pick respects the weights.
  const weighted = faultTable(proxy, lastingFaults, random, timeoutMs).flatMap(
    ([name, weight, make, condition]) => Array(weight).fill({ name, make, condition }),
  );
  const rate = random.pick(0.03, 0.08, 0.2);
  const injected = [];
  proxy.droppingEvents = random.chance(0.5);
  // A rule's fault runs right after its condition, so the reply can be handed over in a variable.
  let lastingReply;
  const isUnderLastingFault = (request) => {
    lastingReply = [...lastingFaults].find(({ holds }) => holds(request))?.reply;
    return lastingReply !== undefined;
  };
  proxy.when(isUnderLastingFault, () => lastingReply);
  proxy.when(
    (request) => random.chance(isWrite(request) ? rate : rate / 4),
    (request, forward, link) => {
      const candidates = weighted.filter(({ condition }) => condition?.(request) ?? true);
      const { name, make } = random.pick(...candidates);
      injected.push(name);
      return make()(request, forward, link);
    },
    MAX_FAULTS,
  );
  return injected;
}
