import { buffer } from 'node:stream/consumers';
import { leadingKeyword } from '../../cluster/index.js';
import { FileError } from '../../disk/index.js';
import type { Job } from '../running/job.js';
import type { StatementFlags } from './flags.js';
import type { Language } from './language.js';
import { runShell } from './shell.js';
import { StatementRunner } from './statement-runner.js';

const ONLY_READS = /^(select|show|desc|describe|explain)$/i;

/** Runs the statements of the flags or of stdin up to the first that fails, or else a shell. */
export async function runStatements(job: Job, language: Language): Promise<void> {
  const { execute, file, format = 'table' } = job.options as StatementFlags;
  const isShell = !execute && !file && process.stdin.isTTY;
  const runner = new StatementRunner(job, language, format, isShell);
  if (isShell) {
    await runShell(job, language, runner);
    return;
  }
  const readScript = async (): Promise<string> =>
    textOf(job, file ?? (await job.unlessInterrupted(buffer(process.stdin))));
  const queue = (execute ?? [await readScript()]).flatMap((script) => {
    const { statements, rest } = language.split(script);
    return (rest ? [...statements, rest] : statements).map((piece) => ({ script, piece }));
  });
  for (const [i, { script, piece }] of queue.entries()) {
    const isRead = await runner.run(script, piece, job.signal);
    // Once a statement has run, a later error is a failure, not wrong usage.
    job.result = { report: {} };
    if (isRead) continue;
    if (queue.slice(i + 1).every((each) => ONLY_READS.test(leadingKeyword(each.piece.text)))) return;
    throw new FileError(
      'FILE_ACCESS',
      { file: 'stdout' },
      'its reader has left, so the later statements were not run.',
    );
  }
}

function textOf(job: Job, bytes: Buffer): string {
  const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)] ?? 'utf-8';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return job.refuse('The statements are not in UTF-8 or UTF-16. Save them as UTF-8.');
  }
}
