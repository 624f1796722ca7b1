// Whose fault a failed request is. Statements, reads and writes all go by this one table.
import { type ErrorCode, RingwireError } from '../../errors.js';

export type Fault =
  /** A value was refused. The row is found by halving its batch, and fails alone. */
  | 'row'
  /** This call fails. Its connection and all other calls go on. */
  | 'call'
  /** No values and no wait would help, so the work stops and no row is blamed. */
  | 'statement'
  /** The batch, page or range has to be smaller. */
  | 'size'
  /** The node has too much to do. It needs a pause and fewer requests, never smaller ones. */
  | 'load'
  /** Another node may do better, or this one later. */
  | 'node'
  /** Too few replicas are alive. Only waiting helps. */
  | 'cluster';

export interface Diagnosis {
  readonly fault: Fault;
  /** The server may have done some or all of the work. */
  readonly mayHaveRun: boolean;
  /** The same request tends to fail in the same way, however long one waits. */
  readonly recurs?: boolean;
  readonly isTimeout?: boolean;
  /** The node's schema does not fit the statement. Either the node is behind, or the table has changed. */
  readonly schemaDiffers?: boolean;
  /** How long the server asks us to wait. */
  readonly retryAfterMs?: number;
}

/** Facts about the failed request that the error lacks. If one is left out, the diagnosis is the cautious one. */
export interface RequestFacts {
  readonly isRead?: boolean;
  /** It writes one partition, with no condition. The server then counts live replicas once, before it starts. */
  readonly isSingleMutation?: boolean;
  readonly hasTtlPerRow?: boolean;
  readonly hasTimestampPerRow?: boolean;
}

/** The code, a pattern for the message or a fact that must hold too, and the answer. The first that fits decides. */
type Rule = readonly [code: ErrorCode, conditions: readonly (RegExp | keyof RequestFacts)[], Diagnosis];

const notRun = (fault: Fault): Diagnosis => ({ fault, mayHaveRun: false });
const maybeRun = (fault: Fault): Diagnosis => ({ fault, mayHaveRun: true });
const recurring = (fault: Fault): Diagnosis => ({ fault, mayHaveRun: true, recurs: true });
const timeout = (fault: Fault): Diagnosis => ({ fault, mayHaveRun: true, isTimeout: true });
const guardrail = (names: string): RegExp => new RegExp(`^Guardrail (?:${names}) violated`);

const MISSING_FROM_SCHEMA =
  /^(?:(?:table|keyspace) \S+ does not exist|unconfigured table|Undefined column name|Unknown identifier)/i;
const EXPIRY_TOO_LATE = /exceeds maximum supported expiration/;
const TIMESTAMP_OUT_OF_BOUNDS = guardrail('m(?:ax|in)imum_timestamp');

const RULES: readonly Rule[] = [
  ['NOT_SENT', [], notRun('node')],
  ['BOOTSTRAPPING', [], notRun('node')],
  ['CONNECTION_LOST', [], maybeRun('node')],
  ['CAS_WRITE_UNKNOWN', [], maybeRun('node')],
  ['TRUNCATE_FAILED', [], maybeRun('node')],
  ['SERVER_ERROR', [], recurring('node')],
  ['MALFORMED_DATA', [], recurring('node')],
  ['CDC_WRITE_FAILURE', [], recurring('node')],
  ['WRITE_FAILURE', [/INCOMPATIBLE_SCHEMA|NODE_DOWN/], maybeRun('node')],
  ['WRITE_FAILURE', [], recurring('node')],

  ['UNAVAILABLE', ['isRead'], notRun('cluster')],
  ['UNAVAILABLE', ['isSingleMutation'], notRun('cluster')],
  ['UNAVAILABLE', [], maybeRun('cluster')],

  // Overloaded would mean "did not run" only with THROW_ON_OVERLOAD, which we do not ask for.
  ['OVERLOADED', [], maybeRun('load')],
  ['CONFIG_ERROR', [/rate limit reached/i], maybeRun('load')],
  ['WRITE_TIMEOUT', [], timeout('load')],
  ['REQUEST_TIMEOUT', ['isRead'], timeout('size')],
  ['REQUEST_TIMEOUT', [], timeout('load')],
  // Counters, conditions and removals from a list read before they write.
  ['READ_TIMEOUT', ['isRead'], timeout('size')],
  ['READ_TIMEOUT', [], timeout('load')],
  ['READ_FAILURE', [/INCOMPATIBLE_SCHEMA|INDEX_NOT_AVAILABLE|NODE_DOWN/], maybeRun('node')],
  ['READ_FAILURE', ['isRead', /tombstones|READ_SIZE/i], notRun('size')],
  // Before Cassandra 4 no reason is given, and too many tombstones is the usual one.
  ['READ_FAILURE', ['isRead'], recurring('size')],
  ['READ_FAILURE', [], recurring('node')],

  ['INVALID_QUERY', [MISSING_FROM_SCHEMA], { ...notRun('node'), schemaDiffers: true }],
  ['SCHEMA_CHANGED', [], { ...notRun('statement'), schemaDiffers: true }],
  ['INVALID_QUERY', [/paging state/i], notRun('call')],
  ['INVALID_QUERY', [/^Batch too large/i], notRun('size')],
  ['INVALID_QUERY', [guardrail('page_size')], notRun('size')],
  ['INVALID_QUERY', [guardrail('replica_disk_usage')], notRun('cluster')],
  ['INVALID_QUERY', [guardrail('\\w+_size|items_per_collection')], notRun('row')],
  ['INVALID_QUERY', ['hasTimestampPerRow', TIMESTAMP_OUT_OF_BOUNDS], notRun('row')],
  ['INVALID_QUERY', [guardrail('.+?')], notRun('statement')],
  ['INVALID_QUERY', ['hasTtlPerRow', EXPIRY_TOO_LATE], notRun('row')],
  ['INVALID_QUERY', [EXPIRY_TOO_LATE], notRun('statement')],
  ['INVALID_QUERY', [/consistency ?level|commit consistency|(?:by|with) Accord/i], notRun('statement')],
  ['INVALID_QUERY', [/^User (?:specified|supplied) timestamp/i], notRun('statement')],
  ['INVALID_QUERY', [], notRun('row')],
  ['INVALID_VALUE', [], notRun('row')],

  ['PROTOCOL_ERROR', [], notRun('call')],
  ['INVALID_PAGE_STATE', [], notRun('call')],
  ['ABORTED', [], notRun('call')],
  ['CLOSED', [], notRun('call')],
];

export function diagnose(error: Error, facts: RequestFacts = {}): Diagnosis {
  // Not an error of ours, so nothing is known of what ran.
  if (!(error instanceof RingwireError)) return recurring('node');
  const holds = (condition: RegExp | keyof RequestFacts): boolean =>
    condition instanceof RegExp ? condition.test(error.message) : Boolean(facts[condition]);
  const rule = RULES.find(([code, conditions]) => code === error.code && conditions.every(holds));
  const diagnosis = rule?.[2] ?? notRun('statement');
  const asked = diagnosis.fault === 'load' ? /RetryAfterMs=(\d{1,7})\b/.exec(error.message) : null;
  return asked ? { ...diagnosis, retryAfterMs: Number(asked[1]) } : diagnosis;
}

/** Whether the same request could succeed later, or on another node. */
export function isTransient({ fault, mayHaveRun }: Diagnosis): boolean {
  // A size that was refused outright would be refused again. One that timed out might not.
  return fault === 'size' ? mayHaveRun : fault === 'load' || fault === 'node' || fault === 'cluster';
}
