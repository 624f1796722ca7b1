/** What a kind of write allows, so that batching and retrying never change what is stored. */
export interface WriteKind {
  /** What may share a request. */
  readonly batching: 'free' | 'one-partition' | 'one-row';
  /** A partition has one request in flight at most, so its rows arrive in order. */
  readonly oneInFlight: boolean;
  /** One coordinator serves a partition for as long as it lives. */
  readonly pinned?: boolean;
  /** Whether a request may be sent again when an earlier attempt may have landed. */
  readonly repeatable: boolean;
  /** The timestamps are not the user's, so a row that holds a list can be repeated with a later one. */
  readonly hasOurTimestamps?: boolean;
  /** These tell whether it is a row's fault if the server refuses a TTL or a timestamp. */
  readonly hasTtlPerRow?: boolean;
  readonly hasTimestampPerRow?: boolean;
  readonly counter?: boolean;
  readonly conditional?: boolean;
}

/** Whether a row that sets a list can be sent again without doubling its elements. */
export function canRepeatLists(kind: WriteKind): boolean {
  return kind.repeatable && Boolean(kind.hasOurTimestamps ?? kind.conditional);
}

export const WRITE_KINDS = {
  /** Cells carry their own timestamps, which settle order and make a repeat harmless. */
  plain: { batching: 'free', oneInFlight: false, repeatable: true },
  /** The server writes a tombstone for each match, so the size of such a batch cannot be foreseen. */
  listRemove: { batching: 'one-partition', oneInFlight: false, repeatable: true },
  /** The coordinator's clock orders the elements. */
  listAppend: { batching: 'one-partition', oneInFlight: true, pinned: true, repeatable: false },
  /** A batch of several partitions can land in part. One request at a time for a partition avoids queueing on the server's counter locks. */
  counter: { batching: 'one-partition', oneInFlight: true, repeatable: false, counter: true },
  /** A conditional batch is all or nothing. */
  conditional: { batching: 'one-row', oneInFlight: true, repeatable: true, conditional: true },
} as const satisfies Record<string, WriteKind>;
