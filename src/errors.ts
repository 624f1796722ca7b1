export type ServerErrorCode =
  | 'SERVER_ERROR'
  | 'PROTOCOL_ERROR'
  | 'BAD_CREDENTIALS'
  | 'UNAVAILABLE'
  | 'OVERLOADED'
  | 'BOOTSTRAPPING'
  | 'TRUNCATE_FAILED'
  | 'WRITE_TIMEOUT'
  | 'READ_TIMEOUT'
  | 'READ_FAILURE'
  | 'FUNCTION_FAILURE'
  | 'WRITE_FAILURE'
  | 'CDC_WRITE_FAILURE'
  | 'CAS_WRITE_UNKNOWN'
  | 'SYNTAX_ERROR'
  | 'UNAUTHORIZED'
  | 'INVALID_QUERY'
  | 'CONFIG_ERROR'
  | 'ALREADY_EXISTS'
  | 'UNPREPARED';

export type SchemaErrorCode = 'NO_SUCH_KEYSPACE' | 'NO_SUCH_TABLE' | 'NO_SUCH_COLUMN' | 'SCHEMA_CHANGED';

export type ConnectionErrorCode = 'NO_NODE_AVAILABLE' | 'NOT_SENT' | 'CONNECTION_LOST' | 'REQUEST_TIMEOUT';

export type FileErrorCode =
  'FILE_ACCESS' | 'INVALID_FILE' | 'AMBIGUOUS_DATA' | 'CHECKPOINT_MISMATCH' | 'UNSAFE_RESUME';

export type SqlErrorCode = 'SQL_SYNTAX' | 'SQL_INVALID' | 'SQL_UNSUPPORTED' | 'SQL_FAILED';

export type ErrorCode =
  | SqlErrorCode
  | FileErrorCode
  | ServerErrorCode
  | SchemaErrorCode
  | ConnectionErrorCode
  | 'INVALID_ARGUMENT'
  | 'INVALID_VALUE'
  | 'INVALID_PAGE_STATE'
  | 'MALFORMED_DATA'
  | 'NOT_APPLIED'
  | 'SAVE_FAILED'
  | 'TOO_MANY_ERRORS'
  | 'MISSING_DEPENDENCY'
  | 'WORKER_FAILED'
  | 'ABORTED'
  | 'CLOSED';

/** The base of every error that ringwire raises. `code` is stable across releases; `message` is not. */
export class RingwireError extends Error {
  override name = 'RingwireError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** An argument or option is wrong. */
export class ArgumentError extends RingwireError {
  override name = 'ArgumentError';

  constructor(message: string, options?: ErrorOptions) {
    super('INVALID_ARGUMENT', message, options);
  }
}

/** A value does not fit its CQL type. */
export class ValueError extends RingwireError {
  override name = 'ValueError';
  /** The row's position in its source, from 0. */
  readonly index: number | undefined;
  readonly column: string | undefined;

  constructor(message: string, options?: ErrorOptions & { index?: number; column?: string }) {
    super('INVALID_VALUE', message, options);
    this.index = options?.index;
    this.column = options?.column;
  }
}

/** A keyspace, table or column is missing, or changed while in use. */
export class SchemaError extends RingwireError {
  override name = 'SchemaError';
  declare readonly code: SchemaErrorCode;

  constructor(
    code: SchemaErrorCode,
    message: string,
    readonly suggestions: readonly string[] = [],
    options?: ErrorOptions,
  ) {
    super(code, message, options);
  }
}

export interface FailedAttempt {
  readonly address: string;
  readonly error: Error;
}

/** A node could not be reached, or did not answer. */
export class ConnectionError extends RingwireError {
  override name = 'ConnectionError';
  declare readonly code: ConnectionErrorCode;
  /** With NO_NODE_AVAILABLE: each address tried, and why it failed. */
  readonly attempts: readonly FailedAttempt[];

  constructor(
    code: ConnectionErrorCode,
    message: string,
    options?: ErrorOptions & { attempts?: readonly FailedAttempt[] },
  ) {
    super(code, message, options);
    this.attempts = options?.attempts ?? [];
  }
}

/** Bytes that break the protocol: a bad checksum, a truncated message. */
export class ProtocolError extends RingwireError {
  override name = 'ProtocolError';

  constructor(message: string, options?: ErrorOptions) {
    super('MALFORMED_DATA', message, options);
  }
}

/** The fields of an ERROR message. Which are present depends on the error. */
export interface ServerErrorDetails {
  /** The protocol's own number, such as 0x2200. */
  readonly errorNumber: number;
  readonly consistency?: string;
  readonly required?: number;
  readonly alive?: number;
  readonly received?: number;
  readonly dataPresent?: boolean;
  readonly writeType?: string;
  readonly contentions?: number;
  readonly failures?: number;
  readonly reasons?: readonly { readonly address: string; readonly reason: number }[];
  readonly keyspace?: string;
  readonly table?: string;
  readonly function?: string;
  readonly argumentTypes?: readonly string[];
  readonly statementId?: Buffer;
}

/** The server answered with an error. */
export class ServerError extends RingwireError {
  override name = 'ServerError';
  declare readonly code: ServerErrorCode;

  constructor(
    code: ServerErrorCode,
    message: string,
    readonly details: ServerErrorDetails,
  ) {
    super(code, message);
  }
}

export function abortError(signal: AbortSignal): RingwireError {
  if (signal.reason instanceof RingwireError && signal.reason.code === 'CLOSED') return closedError();
  return new RingwireError('ABORTED', 'The operation was aborted.', { cause: signal.reason });
}

export function closedError(): RingwireError {
  return new RingwireError('CLOSED', 'The client is closed.');
}

/** JavaScript lets anything be thrown. */
export function asError(thrown: unknown): Error {
  return thrown instanceof Error ? thrown : new Error(String(thrown), { cause: thrown });
}
