import { once } from 'node:events';
import net from 'node:net';
import { HALF_OPEN, HANG_UP, RESET } from './faults.js';
import { Link } from './link.js';
import { parseRequest } from './wire.js';

export * from './faults.js';

const ERROR = 0;
const RESULT = 8;
const EVENT = 12;

export const isWrite = ({ entries, cql }) => entries.length > 0 && /^(INSERT|UPDATE|DELETE)/.test(cql);
export const isRead = ({ entries, cql }) => entries.length > 0 && cql.startsWith('SELECT');

/**
 * A condition is a function of the request, or an object of which every part must hold:
 *
 *   opcode     its name, such as 'batch', or its number
 *   statement  a part of the CQL, or a RegExp. A prepared statement is known by its text
 *   node       the real node's address
 *   where      a function of the request
 *   nth        only the nth request, from 1, that meets the rest. One that an earlier rule took is not counted
 */
function toPredicate(condition) {
  if (typeof condition === 'function') return condition;
  const { opcode, statement = '', node, where = () => true, nth, ...others } = condition;
  if (Object.keys(others).length > 0) throw new Error(`A condition has no "${Object.keys(others)[0]}".`);
  let seen = 0;
  return (request) => {
    if (opcode !== undefined && opcode !== request.kind && opcode !== request.message.opcode) return false;
    const hasStatement =
      statement instanceof RegExp ? statement.test(request.cql) : request.cql.includes(statement);
    if (!hasStatement || (node !== undefined && node !== request.node) || !where(request)) return false;
    seen++;
    return nth === undefined || nth === seen;
  };
}

/** Starts a proxy in front of each node. All record into one list of `requests`, and share one list of rules. */
export async function startProxies(addresses) {
  const statements = new Map();
  const links = new Set();
  const stalled = new Set();
  const rules = [];
  const gauges = [];
  const linksTo = (node) => [...links].filter((link) => node === undefined || link.node === node);
  const proxy = {
    requests: [],
    get writes() {
      return proxy.requests.filter(isWrite);
    },
    get reads() {
      return proxy.requests.filter(isRead);
    },

    /** Adds a rule. The first whose condition holds applies its fault: see faults.js. */
    when(condition, fault, times = Infinity) {
      rules.push({ matches: toPredicate(condition), fault, times });
    },
    clearRules: () => void rules.splice(0),

    /** Counts the matching requests that have neither a reply nor lost their connection: `{ now, peak }`. */
    inFlight(condition = {}) {
      const count = { now: 0, peak: 0 };
      gauges.push({ matches: toPredicate(condition), count });
      return count;
    },

    /** New connections are closed at once. */
    refusing: false,
    /** Events go to `droppedEvents` instead of the client. */
    droppingEvents: false,
    droppedEvents: [],

    // These act on the connections to one node, or without an address, to all.
    hangUp: (node) => linksTo(node).forEach((link) => link.hangUp()),
    reset: (node) => linksTo(node).forEach((link) => link.reset()),
    leaveHalfOpen: (node) => linksTo(node).forEach((link) => link.leaveHalfOpen()),
    /** Like a paused process: new connections are accepted, and stand still too. */
    stall(node) {
      for (const each of node ? [node] : addresses) stalled.add(each);
      for (const link of linksTo(node)) link.stall();
    },
    resume(node) {
      for (const each of node ? [node] : addresses) stalled.delete(each);
      for (const link of linksTo(node)) link.resume();
    },

    async stop() {
      proxy.hangUp();
      await Promise.all(servers.map((server) => once(server.close(), 'close')));
    },
  };

  /** Counts a request as in flight, and returns the function that ends that. */
  function startCounting(request) {
    const counts = gauges.filter(({ matches }) => matches(request)).map(({ count }) => count);
    for (const count of counts) count.peak = Math.max(count.peak, ++count.now);
    return () => counts.splice(0).forEach((count) => count.now--);
  }

  function toRequest(message, node) {
    const request = { ...parseRequest(message), version: message.version, node };
    request.cql ??= statements.get(request.entries[0]?.id.toString('hex')) ?? '';
    return Object.defineProperty(request, 'message', { value: message });
  }

  function serve(socket, node) {
    if (proxy.refusing) return socket.destroy();
    const unanswered = new Set();
    const link = new Link(socket, node, { onRequest, onUnsolicited });
    links.add(link);
    if (stalled.has(node)) link.stall();
    void link.closed.then(() => {
      links.delete(link);
      for (const stopCounting of unanswered) stopCounting();
    });

    function onUnsolicited(message) {
      if (message.opcode === EVENT && proxy.droppingEvents) proxy.droppedEvents.push(message);
      else link.client.send(message);
    }

    async function onRequest(message) {
      const request = toRequest(message, node);
      proxy.requests.push(request);
      const stopCounting = startCounting(request);
      unanswered.add(stopCounting);
      const rule = rules.find(({ matches, times }) => times > 0 && matches(request));
      if (rule) rule.times--;

      const forward = () => link.ask(message);
      const reply = await (rule ? rule.fault(request, forward, link) : forward());
      if (reply === HANG_UP) link.hangUp();
      if (reply === RESET) link.reset();
      if (reply === HALF_OPEN) link.leaveHalfOpen();
      if (typeof reply === 'symbol') return;

      unanswered.delete(stopCounting);
      stopCounting();
      if (request.kind === 'prepare' && reply.opcode === RESULT) {
        statements.set(preparedId(reply), request.cql);
      }
      link.client.send({ version: message.version | 0x80, stream: message.stream, ...reply });
      if (request.kind === 'startup' && reply.opcode !== ERROR && message.version >= 5) link.startFraming();
    }
  }

  const servers = addresses.map((node) =>
    net.createServer((socket) => serve(socket, node)).listen(0, '127.0.0.1'),
  );
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const translateAddress = (node) => `127.0.0.1:${servers[addresses.indexOf(node)].address().port}`;
  proxy.connectOptions = { contactPoints: addresses.map(translateAddress), translateAddress };
  return proxy;
}

/**
 * The id in a PREPARED result: the 16 bytes after the result's kind (4) and the id's length. Warnings may
 * precede those.
 */
function preparedId({ body }) {
  const kindAndLength = Buffer.from([0, 0, 0, 4, 0, 16]);
  const at = body.indexOf(kindAndLength) + kindAndLength.length;
  return body.toString('hex', at, at + 16);
}
