// Which times a copy gives its cells, and by which it chooses its rows.
import { ArgumentError } from '../errors.js';
import { timestampMicros, ttlSeconds } from '../writer/index.js';
import type { CopyOptions } from './options.js';

/** Plain data, which can go to a worker thread or into a checkpoint. Write times are in microseconds. */
export interface CopyTimes {
  readonly keepsTtl: boolean;
  readonly keepsTimestamp: boolean;
  readonly ttl: number | undefined;
  readonly timestamp: bigint | undefined;
  readonly ifNotExists: boolean;
  readonly writtenAfter: bigint | undefined;
  readonly writtenBefore: bigint | undefined;
}

/** What the connector's `output.*` keys say. `null` is their way to say none. */
export interface OutputKeys {
  readonly ttl?: unknown;
  readonly timestamp?: unknown;
  readonly ifNotExists?: boolean;
}

/** `inherited` are the keys of the client and the table, which yield to whatever the call says of the same time. */
export function copyTimes(options: CopyOptions, own: OutputKeys, inherited: OutputKeys): CopyTimes {
  const keepsTtl = options.preserve?.includes('ttl') ?? false;
  const keepsTimestamp = options.preserve?.includes('timestamp') ?? false;
  const call = {
    ...own,
    ...Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)),
  };
  const setsTimestamp = keepsTimestamp || call.timestamp != null;
  const {
    ttl,
    timestamp,
    ifNotExists = false,
  } = {
    ...(!keepsTtl && { ttl: inherited.ttl }),
    ...(!keepsTimestamp && !call.ifNotExists && { timestamp: inherited.timestamp }),
    ...(!keepsTtl && !setsTimestamp && { ifNotExists: inherited.ifNotExists }),
    ...call,
  };
  const micros = (time: unknown): bigint | undefined => (time == null ? undefined : timestampMicros(time));
  const times = {
    keepsTtl,
    keepsTimestamp,
    ttl: ttl == null ? undefined : ttlSeconds(ttl),
    timestamp: micros(timestamp),
    ifNotExists,
    writtenAfter: micros(options.writtenAfter),
    writtenBefore: micros(options.writtenBefore),
  };
  refuseContradictions(times);
  return times;
}

function refuseContradictions(times: CopyTimes): void {
  const { keepsTtl, keepsTimestamp, ttl, timestamp, ifNotExists, writtenAfter, writtenBefore } = times;
  const forbid = (condition: boolean, message: string): void => {
    if (condition) throw new ArgumentError(message);
  };
  forbid(keepsTtl && ttl !== undefined, 'A copy cannot both preserve TTLs and set one TTL for all cells.');
  forbid(
    keepsTimestamp && timestamp !== undefined,
    'A copy cannot both preserve timestamps and set one timestamp for all cells.',
  );
  forbid(
    ifNotExists && (keepsTtl || keepsTimestamp),
    'Option "ifNotExists" writes a row in one statement at the server\'s time, so it cannot preserve times.',
  );
  forbid(
    writtenAfter !== undefined && writtenBefore !== undefined && writtenAfter >= writtenBefore,
    'Option "writtenAfter" must be earlier than option "writtenBefore".',
  );
}
