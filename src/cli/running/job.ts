import type { Client, Table } from '../../client/index.js';
import { abortable } from '../../cluster/index.js';
import { ArgumentError } from '../../errors.js';
import type { ReadDefaults } from '../../reader/index.js';
import type { Flag } from '../flags/spec.js';
import { type GivenFlag, readFlags } from './arguments.js';
import { connectByFlags, type ConnectionFlags } from './connecting.js';
import { nameFlags } from './flag-wording.js';
import { OutageWatch } from './outage-watch.js';
import { Progress } from './progress.js';
import { printable, Screen } from './screen.js';
import { type Condition, type Filter, toWhere } from './where.js';
import * as words from './words.js';

/** What a command has done, whether or not it finished. */
export interface Result {
  /** What --json prints. */
  readonly report: object;
  /** What goes to stdout without --json, for a command that has an answer. */
  readonly answer?: string;
  /** What goes to stderr without --json. */
  readonly lines?: readonly string[];
  readonly failedRows?: number;
  readonly checkpoint?: string;
}

/** One run of a command: all that the command needs of the process around it. */
export class Job {
  readonly words = words;
  readonly screen = new Screen();
  /** What the command's own flags set. */
  options: Readonly<Record<string, unknown>> = {};
  connection: ConnectionFlags = {};
  result: Result | undefined;
  /** Set by a command that writes rows to stdout. */
  stdoutHasData = false;

  private readonly givenNames: ReadonlySet<string>;
  private readonly clients: Client[] = [];
  private readonly warnings = new Set<string>();
  private progress: Progress | undefined;

  constructor(
    private readonly flags: readonly Flag[],
    private readonly given: readonly GivenFlag[],
    readonly operands: readonly string[],
    /** Fires at the first Ctrl-C. */
    readonly signal: AbortSignal,
  ) {
    this.givenNames = new Set(given.map(({ flag }) => flag.name));
  }

  has(flag: string): boolean {
    return this.givenNames.has(flag);
  }

  readArguments(): void {
    if (this.operands.some((operand) => operand.startsWith('cassandra://'))) {
      this.refuse('A URL goes after --url.');
    }
    const { connection = {}, ...options } = readFlags(
      this.given.filter(({ flag }) => !flag.sets?.startsWith('reporting.')),
    );
    this.connection = connection as ConnectionFlags;
    this.options = options;
    if (this.given.findLast(({ flag }) => flag.name.endsWith('batch-grouping'))?.text === 'none') {
      this.refuseFlags(
        [...this.givenNames].filter((name) => /batch-(?:rows|bytes|open)$/.test(name)),
        'where rows are not grouped',
      );
    }
  }

  refuse(problem: string): never {
    throw new ArgumentError(problem);
  }

  refuseFlags(names: readonly string[], circumstance: string): void {
    const ineffective = names.find((name) => this.has(name));
    if (ineffective !== undefined) this.refuse(`${ineffective} has no effect ${circumstance}.`);
  }

  async connect(flags = this.connection, passwordVariable = 'RINGWIRE_PASSWORD'): Promise<Client> {
    const onWarning = (message: string): void => this.warn(message);
    const client = await this.unlessInterrupted(
      connectByFlags({ onWarning, ...flags }, passwordVariable, this.signal),
    );
    this.clients.push(client);
    return client;
  }

  /** Stops waiting at Ctrl-C. This is for work that takes no signal and changes nothing. */
  unlessInterrupted<T>(work: Promise<T>): Promise<T> {
    return abortable(work, this.signal);
  }

  /** The filter of --where, typed for the columns of this table. */
  async filterFor(table: Table): Promise<Filter> {
    return toWhere(
      this.options.where as Condition[] | undefined,
      await this.unlessInterrupted(table.schema()),
    );
  }

  async warnOfMissedWrites(table: Table, options: ReadDefaults): Promise<void> {
    const { weakReadNote } = await import('../../files/index.js');
    const note = await weakReadNote(table, options);
    if (note !== undefined) this.note(note);
  }

  showProgress(): Progress {
    // A bar would be drawn through rows that go to the same terminal.
    const isShared = this.stdoutHasData && process.stdout.isTTY;
    const style = this.has('--no-progress') || isShared ? 'off' : this.screen.isLive ? 'bar' : 'lines';
    return (this.progress = new Progress(this.screen, style, new OutageWatch(this.clients)));
  }

  /** Rewrites a message from the library, with flags in place of options. */
  reword(message: string): string {
    return nameFlags(message, this.flags, this.givenNames);
  }

  note(message: string): void {
    this.screen.line(this.reword(message));
  }

  /** Shows a warning, unless it has been shown before. */
  warn(message: string): void {
    if (!this.warnings.has(message)) this.screen.line(this.reword(message), ['yellow', 'warning:']);
    this.warnings.add(message);
  }

  showReject(message: string): void {
    this.screen.line(printable(this.reword(message)));
  }

  async close(): Promise<void> {
    this.progress?.stop();
    // The command's work has ended, so the clients close without waiting for pending requests.
    await Promise.allSettled(this.clients.map((client) => client.close({ signal: AbortSignal.abort() })));
  }
}
