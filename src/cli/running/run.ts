// Runs a parsed command, prints its outcome, and sets the exit code.
import { asError, RingwireError } from '../../errors.js';
import type { Flag } from '../flags/spec.js';
import type { GivenFlag } from './arguments.js';
import { type CommandSpec, EXIT } from './command.js';
import { Job } from './job.js';
import { printable } from './screen.js';

type Status = keyof typeof EXIT;

// Before any row has moved, these errors can only come from the user's arguments.
const USAGE_CODES = [
  'INVALID_ARGUMENT',
  'INVALID_VALUE',
  'NO_SUCH_COLUMN',
  'SQL_SYNTAX',
  'SQL_INVALID',
  'SQL_UNSUPPORTED',
];

// npx passes on a Ctrl-C that the terminal has already sent to us.
const DUPLICATE_SIGNAL_MS = process.env.npm_lifecycle_script?.includes('ringwire') ? 200 : 0;

export async function runCommand(
  spec: CommandSpec,
  flags: readonly Flag[],
  given: readonly GivenFlag[],
  operands: readonly string[],
): Promise<void> {
  const interruption = new AbortController();
  const job = new Job(flags, given, operands, interruption.signal);
  watchSignals(job, interruption);
  process.on('uncaughtException', (error) => {
    job.screen.setStatus('');
    showError(job, error);
    exitNow(EXIT.failed);
  });

  let error: Error | undefined;
  try {
    job.readArguments();
    await spec.run(job);
  } catch (thrown) {
    error = asError(thrown);
  }
  await job.close();

  const status = statusOf(job, error);
  process.exitCode = EXIT[status];
  await printOutcome(job, status, error).catch((failure: unknown) => {
    job.screen.line(`stdout: ${asError(failure).message}`, ['red', 'error:']);
    process.exitCode = EXIT.failed;
  });
  // A connection attempt, or a read from a pipe, may still be waiting.
  if (error) process.stderr.write('', () => setTimeout(() => exitNow(EXIT[status]), 200).unref());
}

function watchSignals(job: Job, interruption: AbortController): void {
  let firstAt: number | undefined;
  function onSignal(): void {
    if (firstAt === undefined) {
      firstAt = performance.now();
      job.screen.line('Stopping: finishing what is in flight. Press Ctrl-C again to end at once.');
      interruption.abort();
    } else if (performance.now() - firstAt >= DUPLICATE_SIGNAL_MS) {
      job.screen.setStatus('');
      job.screen.line('Ended at once. Rows that were in flight may or may not be stored.');
      exitNow(EXIT.interrupted);
    }
  }
  process.on('SIGINT', onSignal).on('SIGTERM', onSignal);
}

function exitNow(code: number): void {
  // Node's exit waits for its threads, and one that reads a named pipe may never return.
  if (code === EXIT.interrupted && process.getActiveResourcesInfo().includes('FSReqCallback')) {
    process.removeAllListeners('SIGINT').kill(process.pid, 'SIGINT');
  }
  process.exit(code);
}

function statusOf({ signal, result }: Job, error: Error | undefined): Status {
  if (!error) return result?.failedRows ? 'rejected' : 'done';
  const code = error instanceof RingwireError ? error.code : undefined;
  if (code === 'ABORTED' || error === signal.reason) return 'interrupted';
  return !result && USAGE_CODES.includes(code ?? '') ? 'usage' : 'failed';
}

async function printOutcome(job: Job, status: Status, error: Error | undefined): Promise<void> {
  const { result, screen } = job;
  if (status === 'interrupted') screen.line('Interrupted.');
  else if (error) showError(job, error);

  if (job.has('--json')) {
    const code = error instanceof RingwireError ? error.code : undefined;
    const problem = error && { error: { code, message: job.reword(error.message) } };
    const json = printable(JSON.stringify({ status, ...result?.report, ...problem }));
    if (job.stdoutHasData) screen.line(json);
    else await print(json);
    return;
  }
  if (result?.answer !== undefined) await print(result.answer);
  for (const line of result?.lines ?? []) screen.line(printable(line));
  if (error && result?.checkpoint !== undefined) {
    screen.line(`To go on, run the command again with --checkpoint ${result.checkpoint}`);
  }
}

/** An error without a code is a bug in ringwire, and only such an error is shown with its stack. */
function showError(job: Job, error: Error): void {
  job.screen.line('code' in error ? job.reword(error.message) : (error.stack ?? error.message), [
    'red',
    'error:',
  ]);
}

function print(text: string): Promise<void> {
  return new Promise((resolve, reject) => {
    process.stdout.write(`${text}\n`, (error?: NodeJS.ErrnoException | null) =>
      error && error.code !== 'EPIPE' ? reject(error) : resolve(),
    );
  });
}
