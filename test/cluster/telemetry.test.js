import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { Meter } from '../../src/cluster/telemetry/meter.js';
import { errorOf, range, toArray, useKeyspace } from '../support/database.js';
import { recordEvents } from '../support/events.js';
import { run } from '../support/program.js';
import { delayReply, forge, isRead, isWrite } from '../support/proxy.js';
import { bytes, replies, short, string } from '../support/wire.js';

const space = await useKeyspace();
const table = await space.create('(id int PRIMARY KEY)');
await table.save(range(20, (id) => [id]));
const select = `SELECT id FROM ${table.name} WHERE id = ?`;

/** The real reply, with a flag set and its field put before the body. */
const prefixed = (flag, field) => async (_, forward) => {
  const reply = await forward();
  return { ...reply, flags: reply.flags | flag, body: Buffer.concat([field, reply.body]) };
};

describe('metrics', () => {
  it('count what the proxy sees', async () => {
    const { proxy, db } = await space.proxied(undefined, { protocolVersion: 4 });
    proxy.requests.length = 0;
    proxy.when(isRead, forge(replies.readTimeout()), 2);
    proxy.when(isRead, delayReply(200), 1);
    for (const id of range(20)) await db.execute(select, [id]);

    const sent = proxy.requests.filter(({ cql }) => cql === select);
    const [node] = db.metrics().nodes;
    expect(node).toMatchObject({ ...db.nodes[0], requests: 23, retries: 2, inFlight: 0, connections: 1 });
    expect(node.errors).toEqual({ READ_TIMEOUT: 2 });
    const probes = proxy.requests.filter(({ kind }) => kind === 'options').length;
    expect(node.bytesSent).toBe(sent.reduce((sum, { message }) => sum + 9 + message.body.length, 9 * probes));
    expect(node.bytesReceived).toBeGreaterThan(23 * 9);
    expect(node.latencyMs.max).toBeGreaterThan(195);
    expect(node.latencyMs.p50).toBeLessThan(node.latencyMs.max);
  });

  it("show what is in flight, and the writer's limit while a save runs", async () => {
    const { proxy, db, table: viaProxy } = await space.proxied(table);
    const held = [];
    proxy.when(isWrite, (_, forward) => new Promise((resolve) => held.push(() => resolve(forward()))), 4);
    const saving = viaProxy.save(
      range(20, (id) => [id]),
      { batch: { rows: 1 } },
    );
    await vi.waitFor(() => expect(held).toHaveLength(4), 20_000);
    expect(db.metrics().nodes[0]).toMatchObject({ inFlight: 4, writeLimit: 4 });
    for (const release of held) release();
    await saving;
    expect(db.metrics().nodes[0]).toMatchObject({ inFlight: 0, writeLimit: 0 });
  });

  it('give percentiles of the last minutes only', () => {
    const meter = new Meter();
    for (const ms of range(100, (i) => i + 1)) meter.answered(1000 - ms, 1000);
    const near = (ms) => expect.toSatisfy((value) => Math.abs(value - ms) <= ms / 100);
    expect(meter.read(70_000).latencyMs).toEqual({
      p50: near(50),
      p95: near(95),
      p99: near(99),
      max: near(100),
    });
    meter.answered(130_998, 131_000);
    expect(meter.read(131_000).latencyMs.max).toEqual(near(2));
    expect(meter.read(400_000).latencyMs).toBeUndefined();
  });

  it('reach OpenTelemetry through the example', async () => {
    const env = { ...process.env, RINGWIRE_URL: space.url };
    const { stdout } = await run(process.execPath, ['examples/opentelemetry.js'], { env });
    expect(stdout).toMatch(/name: 'ringwire.requests'[^]*?value: 101\b/);
    expect(stdout).toMatch(/name: 'db.client.operation.duration'[^]*?count: 101\b/);
  });
});

describe('diagnostics channels', () => {
  it('tell of requests, retries and frames', async () => {
    const { proxy, db } = await space.proxied();
    await db.execute(select, [1]);
    const [requests, retries, frames] = ['request', 'retry', 'frame'].map((name) =>
      recordEvents(name, proxy),
    );
    proxy.when(isRead, forge(replies.overloaded()), 1);
    await db.execute(select, [1], { consistency: 'QUORUM' });

    const common = { address: db.nodes[0].address, kind: 'execute', cql: select, consistency: 'QUORUM' };
    expect(requests).toMatchObject([{ ...common, error: { code: 'OVERLOADED' } }, common]);
    expect(retries).toMatchObject([{ failures: 1, error: requests[0].error, delayMs: expect.any(Number) }]);
    const sent = frames.filter(({ kind }) => kind === 'execute');
    expect(sent).toMatchObject(
      proxy.reads.slice(1).map(({ message }) => ({
        direction: 'sent',
        stream: message.stream,
        bytes: 9 + message.body.length,
      })),
    );
    expect(frames.filter(({ direction }) => direction === 'received').map(({ kind }) => kind)).toEqual(
      expect.arrayContaining(['error', 'rows']),
    );
  });

  it('tell of connections', async () => {
    const { proxy, db } = await space.proxied();
    const events = recordEvents('connection', proxy);
    proxy.reset();
    await vi.waitFor(() => expect(events).toHaveLength(4), 20_000);
    await db.close();
    expect(events.map(({ state }) => state)).toEqual([
      'closed',
      'closed',
      'open',
      'open',
      'closed',
      'closed',
    ]);
    expect([events[0].reason.code, events[5].reason.code]).toEqual(['ECONNRESET', 'CLOSED']);
  });

  it('leave out the text of a statement that sets a password', async () => {
    const { proxy, db } = await space.proxied();
    const requests = recordEvents('request', proxy);
    await errorOf(db.execute("CREATE ROLE r WITH PASSWORD = 'hunter2'"));
    expect(requests.map(({ cql }) => cql)).toEqual(['CREATE …']);
  });

  it('survive a subscriber that closes the client', async () => {
    const db = await space.client();
    const listener = () => void db.close({ signal: AbortSignal.abort() });
    subscribe('ringwire:frame', listener);
    onTestFinished(() => void unsubscribe('ringwire:frame', listener));
    expect((await errorOf(db.execute(select, [1]))).code).toBe('CLOSED');
  });
});

describe('what the server adds to a reply', () => {
  it('warnings reach onWarning once where there is no result to carry them', async () => {
    const heard = [];
    const {
      proxy,
      db,
      table: viaProxy,
    } = await space.proxied(table, { onWarning: (text) => heard.push(text) });
    await viaProxy.count();
    expect(heard).toEqual([]);

    const reads = {
      stream: () => toArray(db.stream(select, [1])),
      scan: () => viaProxy.scan().toArray(),
      join: () => viaProxy.join([1, 2]).toArray(),
    };
    for (const [name, read] of Object.entries(reads)) {
      proxy.clearRules();
      proxy.when(isRead, prefixed(0x08, Buffer.concat([short(1), string(name)])));
      await read();
    }
    expect(heard).toEqual(Object.keys(reads));
    expect((await db.execute(select, [1])).warnings).toEqual(['join']);
  });

  it('a custom payload travels both ways', async () => {
    const { proxy, db } = await space.proxied();
    const entry = (key, text) => Buffer.concat([short(1), string(key), bytes(Buffer.from(text))]);
    proxy.when(({ message }) => message.flags & 0x04, prefixed(0x04, entry('reply', 'pong')));
    const { rows, customPayload } = await db.execute(select.replace('?', '1'), [], {
      prepare: false,
      customPayload: new Map([['ask', Buffer.from('ping')]]),
    });
    expect([rows, customPayload]).toEqual([[{ id: 1 }], new Map([['reply', Buffer.from('pong')]])]);
    expect(proxy.requests.some(({ message }) => message.body.indexOf(entry('ask', 'ping')) === 0)).toBe(true);
  });

  it('a trace can be read', async () => {
    const { traceId } = await space.db.execute(select, [1], { trace: true });
    const trace = await space.db.trace(traceId);
    expect(trace).toMatchObject({ coordinator: '127.0.0.1', startedAt: expect.any(Date) });
    expect(trace.parameters.get('query')).toBe(select);
    expect(trace.events.map(({ activity }) => activity)).toContainEqual(
      expect.stringMatching(/single-partition/),
    );

    const impatient = await space.client({ requestTimeoutMs: 2000 });
    expect((await errorOf(impatient.trace('00000000-0000-1000-8000-000000000000'))).code).toBe(
      'REQUEST_TIMEOUT',
    );
  });
});
