import { pause } from '../cluster/index.js';
import { RingwireError } from '../errors.js';
import type { Session } from './session.js';
import { execute } from './statements/execute.js';

export interface TraceEvent {
  readonly activity: string;
  /** The IP address of the node that did it. */
  readonly source: string;
  /** Since that node began its part. */
  readonly elapsedMicros: number;
  readonly thread: string;
}

/** What the nodes recorded of a statement that was run with `trace: true`. */
export interface Trace {
  readonly coordinator: string;
  readonly startedAt: Date;
  readonly durationMicros: number;
  readonly parameters: ReadonlyMap<string, string>;
  readonly events: readonly TraceEvent[];
}

const SESSION = `SELECT coordinator, started_at AS "startedAt", duration AS "durationMicros", parameters
  FROM system_traces.sessions WHERE session_id = ?`;
const EVENTS = `SELECT activity, source, source_elapsed AS "elapsedMicros", thread
  FROM system_traces.events WHERE session_id = ?`;

const POLL_MS = 50;

/** Nodes write a trace after they have answered, and its duration last of all. */
export async function readTrace(session: Session, traceId: string): Promise<Trace> {
  const { settings, closing } = session.cluster;
  const read = async <T>(cql: string): Promise<T[]> =>
    (await execute<T>(session, cql, [traceId], { consistency: 'ONE' })).rows;

  const deadline = performance.now() + settings.requestTimeoutMs;
  do {
    const [head] = await read<Omit<Trace, 'events'>>(SESSION);
    if (typeof head?.durationMicros === 'number') return { ...head, events: await read<TraceEvent>(EVENTS) };
    await pause(POLL_MS, closing);
  } while (performance.now() < deadline);
  const message = `The trace ${traceId} did not appear within ${settings.requestTimeoutMs} ms. Traces are kept for a day.`;
  throw new RingwireError('REQUEST_TIMEOUT', message);
}
