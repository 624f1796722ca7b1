import { ConnectionError, ServerError } from 'ringwire';
import { describe, expect, it } from 'vitest';
import { diagnose, isTransient, RetryBudget } from '../../src/cluster/index.js';
import { canNeverSucceed } from '../../src/cluster/statements/consistency.js';

const TOO_LATE =
  'Request on table ks.t with ttl of 630720000 seconds exceeds maximum supported expiration date';
const TOO_NEW = 'Guardrail maximum_timestamp violated: The modification to table t has a timestamp 9 after…';
const READ = { isRead: true };

it.each([
  ['INVALID_QUERY', 'Key may not be empty', {}, 'row', false],
  ['INVALID_QUERY', 'Guardrail column_value_size violated: Value of column v has size 9', {}, 'row', false],
  ['INVALID_QUERY', TOO_LATE, { hasTtlPerRow: true }, 'row', false],
  ['INVALID_QUERY', TOO_NEW, { hasTimestampPerRow: true }, 'row', false],

  ['PROTOCOL_ERROR', 'Invalid value for the paging state', READ, 'call', false],

  ['INVALID_QUERY', TOO_LATE, {}, 'statement', false],
  ['INVALID_QUERY', TOO_NEW, {}, 'statement', false],
  ['INVALID_QUERY', 'Guardrail user_timestamps violated: User provided timestamps', {}, 'statement', false],
  ['INVALID_QUERY', 'Guardrail write_consistency_levels violated: Provided values', {}, 'statement', false],
  ['INVALID_QUERY', 'ConsistencyLevel LOCAL_ONE is not supported by Accord', {}, 'statement', false],
  [
    'INVALID_QUERY',
    'Consistency level LOCAL_ONE is not supported for this operation',
    {},
    'statement',
    false,
  ],
  ['UNAUTHORIZED', 'User u has no MODIFY permission', {}, 'statement', false],

  ['INVALID_QUERY', 'Batch too large', {}, 'size', false],
  ['INVALID_QUERY', 'Guardrail page_size violated: page size 9 exceeds fail threshold', READ, 'size', false],
  ['READ_FAILURE', 'Operation failed: READ_TOO_MANY_TOMBSTONES from /127.0.0.1', READ, 'size', false],
  ['READ_TIMEOUT', 'Operation timed out', READ, 'size', true],

  ['OVERLOADED', 'Too busy', READ, 'load', true],
  ['CONFIG_ERROR', 'Per-partition rate limit reached for write op', {}, 'load', true],
  ['WRITE_TIMEOUT', 'Operation timed out', {}, 'load', true],
  ['READ_TIMEOUT', 'Operation timed out', {}, 'load', true],

  ['BOOTSTRAPPING', 'Still starting', {}, 'node', false],
  ['INVALID_QUERY', 'table words does not exist', {}, 'node', false],
  ['INVALID_QUERY', 'Undefined column name n in table ks.t', {}, 'node', false],
  ['READ_FAILURE', 'Operation failed: INCOMPATIBLE_SCHEMA from /127.0.0.1', READ, 'node', true],
  ['SERVER_ERROR', 'java.lang.NullPointerException', {}, 'node', true],

  ['UNAVAILABLE', 'Cannot achieve consistency level', { isSingleMutation: true }, 'cluster', false],
  ['UNAVAILABLE', 'Cannot achieve consistency level', {}, 'cluster', true],
])('blames %s "%s" with %o on the %s', (code, message, facts, fault, mayHaveRun) => {
  expect(diagnose(new ServerError(code, message, {}), facts)).toMatchObject({ fault, mayHaveRun });
});

it('takes a lost connection for a passing fault, after which the request may have run', () => {
  const diagnosis = diagnose(new ConnectionError('CONNECTION_LOST', 'closed'));
  expect([diagnosis.mayHaveRun, isTransient(diagnosis)]).toEqual([true, true]);
});

it.each([
  [{ replication_factor: '3' }, 'QUORUM', ['a', 'a', 'a'], false],
  [{ replication_factor: '3' }, 'QUORUM', ['a'], true],
  [{ replication_factor: '3' }, 'ALL', ['a', 'a'], true],
  [{ replication_factor: '1' }, 'TWO', ['a'], true],
  // While a node joins, the server asks for two of one replica. That ends when it has joined.
  [{ replication_factor: '1' }, 'ONE', ['a'], false],
  [{ a: '3', b: '3' }, 'LOCAL_QUORUM', ['a', 'a', 'b'], false],
  [{ a: '3', b: '3' }, 'EACH_QUORUM', ['a', 'a', 'b'], true],
  [{ b: '3' }, 'LOCAL_ONE', ['b', 'b', 'b'], true],
])('knows whether %o can ever give %s with replicas in %j', (factors, consistency, places, never) => {
  const error = new ServerError('UNAVAILABLE', '', { consistency, required: 2, alive: 1 });
  const replicas = places.map((dataCenter) => ({ dataCenter }));
  expect(canNeverSucceed(error, new Map(Object.entries(factors)), replicas, 'a')).toBe(never);
});

describe('a retry budget', () => {
  const newBudget = (retries) => new RetryBudget({ settings: { outageTimeoutMs: 0 } }, 'write', retries);
  const spend = (budget, code, message = '') => {
    const error = new ServerError(code, message, {});
    return budget.spend(error, diagnose(error), { address: 'n', meter: { retries: 0 } });
  };

  it('has an allowance for each kind of error', () => {
    const budget = newBudget(2);
    const codes = ['UNAVAILABLE', 'UNAVAILABLE', 'SERVER_ERROR', 'SERVER_ERROR', 'UNAVAILABLE'];
    expect(codes.map((code) => spend(budget, code) !== false)).toEqual([true, true, true, true, false]);
  });

  it('has one for a failure that recurs, apart from that for a passing one with the same code', () => {
    const budget = newBudget(1);
    const reasons = ['INCOMPATIBLE_SCHEMA', 'UNKNOWN', 'UNKNOWN'];
    expect(reasons.map((reason) => spend(budget, 'READ_FAILURE', reason) !== false)).toEqual([
      true,
      true,
      false,
    ]);
  });

  it('waits as long as the server asks', () => {
    expect(spend(newBudget(1), 'OVERLOADED', 'Request rate is large. RetryAfterMs=4321')).toBe(4321);
  });
});
