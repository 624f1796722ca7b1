import { RingwireError, type SqlErrorCode } from '../errors.js';

/** Offsets in a statement's text. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

const CONTEXT_CHARACTERS = 60;

/** A statement cannot be understood, or run as Spark would run it. */
export class SqlError extends RingwireError {
  override name = 'SqlError';
  declare readonly code: SqlErrorCode;
  /** Where the error is in the statement's text, counted from 1, if it has a place. */
  line: number | undefined;
  column: number | undefined;
  #span: Span | undefined;

  /** @internal */
  constructor(code: SqlErrorCode, message: string, span?: Span, options?: ErrorOptions) {
    super(code, message, options);
    this.#span = span;
  }

  /** @internal Sets the error's span, unless it already has a narrower one. */
  attachSpan(span: Span): this {
    this.#span ??= span;
    return this;
  }

  /** @internal Adds the offending line of `text` to the message, with a mark under the span. */
  locate(text: string): this {
    const span = this.#span;
    if (!span || this.line !== undefined) return this;
    const before = text.slice(0, span.start).split(/\r\n?|\n/);
    const lead = before.at(-1)!;
    const rest = /^[^\r\n]*/.exec(text.slice(span.start, span.start + CONTEXT_CHARACTERS))![0];
    const shown = lead.length > CONTEXT_CHARACTERS ? `…${lead.slice(-CONTEXT_CHARACTERS)}` : lead;
    const mark = '^'.repeat(Math.max(1, Math.min(span.end - span.start, rest.length)));
    this.line = before.length;
    this.column = lead.length + 1;
    // V8 formats the stack when it is first read, using the message of that moment, so it is read before the change.
    const { stack, message } = this;
    this.message = `Line ${this.line}, column ${this.column}: ${message}\n  ${shown}${rest}\n  ${shown.replace(/[^\t]/gu, ' ')}${mark}`;
    this.stack = stack?.replace(message, () => this.message);
    return this;
  }

  /** @internal Makes the line and column relative to a script, in which the text `lead` precedes the statement. */
  within(lead: string): this {
    if (this.line === undefined || this.column === undefined) return this;
    const lines = lead.split(/\r\n?|\n/);
    if (this.line === 1) this.column += lines.at(-1)!.length;
    this.line += lines.length - 1;
    this.message = this.message.replace(/^Line \d+, column \d+/, `Line ${this.line}, column ${this.column}`);
    return this;
  }
}

/** Throws for a statement that Spark would refuse too. */
export function invalid(message: string, span?: Span): never {
  throw new SqlError('SQL_INVALID', message, span);
}

/** Throws for a statement that Spark could run, but for which the answer here might differ. */
export function unsupported(what: string, span?: Span, advice = ''): never {
  throw new SqlError('SQL_UNSUPPORTED', `${what} is not supported.${advice && ` ${advice}`}`, span);
}

/** Runs `work`, and gives `span` to any SqlError from it that has none. */
export function withSpan<T>(span: Span, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof SqlError ? error.attachSpan(span) : error;
  }
}
