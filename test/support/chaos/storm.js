// The faults of a chaos run. None lies: an error that means "did not run" is never sent for a request that ran.
import * as faults from '../faults.js';
import { isWrite } from '../proxy.js';
import { error, replies } from '../wire.js';

const { after, forge, HALF_OPEN, HANG_UP, RESET } = faults;

// Enough to meet most kinds in one run, and few enough for it to end in seconds.
const MAX_FAULTS = 30;

const before = (act) => (request, forward) => (act(request), forward());

/** Each entry is `[name, weight, make, condition]`. */
function repertoire(proxy, spells, roll, timeoutMs) {
  const aWhile = () => roll.pick(5, 30, timeoutMs / 2, timeoutMs * 1.5);
  const later = (act) => setTimeout(act, aWhile()).unref();
  const eitherSide = (reply) => roll.pick(forge, after)(reply);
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
    const spell = { holds: conditionFor(request), reply };
    spells.add(spell);
    later(() => spells.delete(spell));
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
    ['delay request', 8, () => faults.delayRequest(aWhile())],
    ['delay reply', 6, () => faults.delayReply(aWhile())],
    ['drop request', 3, () => faults.dropRequest],
    ['drop reply', 4, () => faults.dropReply],
    [
      'corrupt request',
      3,
      () => faults.corruptRequest(roll.pick(roll.below(6), roll.below(1e6))),
      hasChecksum,
    ],
    ['corrupt reply', 3, () => faults.corruptReply(roll.pick(roll.below(6), roll.below(1e6))), hasChecksum],
    ['stall', 2, () => faults.stall(aWhile())],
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

/** Sets faults on any request, handshakes and PREPAREs too. Returns a live list of the names of those injected. */
export function startStorm(proxy, roll, timeoutMs) {
  const spells = new Set();
  const lots = repertoire(proxy, spells, roll, timeoutMs).flatMap((entry) => Array(entry[1]).fill(entry));
  const rate = roll.pick(0.03, 0.08, 0.2);
  const injected = [];
  proxy.droppingEvents = roll.chance(0.5);
  let spell;
  proxy.when(
    (request) => (spell = [...spells].find(({ holds }) => holds(request))),
    () => spell.reply,
  );
  proxy.when(
    (request) => roll.chance(isWrite(request) ? rate : rate / 4),
    (request, forward, link) => {
      const [name, , make] = roll.pick(...lots.filter(([, , , suits]) => suits?.(request) ?? true));
      injected.push(name);
      return make()(request, forward, link);
    },
    MAX_FAULTS,
  );
  return injected;
}
