import type { CompleterResult } from 'node:readline';
import { createInterface } from 'node:readline/promises';
import { onAbort } from '../../cluster/index.js';
import { asError } from '../../errors.js';
import type { Job } from '../running/job.js';
import { printable } from '../running/screen.js';
import { appendHistory, entriesOf, HISTORY_SIZE, readHistory } from './history.js';
import type { Language } from './language.js';
import { isExit, runShellCommand } from './shell-commands.js';
import type { StatementRunner } from './statement-runner.js';

const GREETING = 'End a statement with ; and complete names with Tab. Type help for more. Ctrl-D leaves.';

export async function runShell(job: Job, language: Language, runner: StatementRunner): Promise<void> {
  /** The lines of a statement that has no end yet. */
  let input = '';
  let running: AbortController | undefined;
  const history = readHistory(language.historyFile);
  let entriesSoFar = [...history];

  async function completer(before: string): Promise<CompleterResult> {
    const word = /[\w.`]*$/.exec(before.slice(-1000))![0];
    const found =
      word === '' && before.trim() === '' ? [] : await language.completions(input + lines.line, word);
    return [found.filter((name) => name === printable(name)), word];
  }
  const lines = createInterface({
    input: process.stdin,
    output: process.stderr,
    completer,
    history,
    historySize: HISTORY_SIZE,
  });
  function prompt(): void {
    const place = printable(language.place);
    lines.setPrompt(`${input === '' ? place : ' '.repeat(place.length)}> `);
    lines.prompt(true);
  }
  // Readline adds each line to the history. This undoes that, as a statement is added whole once it is complete.
  lines.on('history', () => {
    history.splice(0, history.length, ...entriesSoFar);
  });
  lines.on('SIGINT', () => {
    if (running) {
      running.abort();
      return;
    }
    input = '';
    lines.write(null, { ctrl: true, name: 'e' });
    lines.write(null, { ctrl: true, name: 'u' });
    job.screen.line('^C');
    prompt();
  });
  const stopListening = onAbort(job.signal, () => {
    running?.abort();
    lines.close();
  });

  async function runComplete(): Promise<void> {
    const script = input;
    const { statements, rest } = language.split(script);
    if (statements.length === 0 && rest) return;
    input = rest?.text ?? '';
    const entries = statements.length > 0 ? entriesOf(script.slice(0, rest?.start)) : [];
    entriesSoFar = [...entries.toReversed(), ...entriesSoFar].slice(0, HISTORY_SIZE);
    history.splice(0, history.length, ...entriesSoFar);
    appendHistory(language.historyFile, entries);
    running = new AbortController();
    try {
      for (const piece of statements) await runner.run(script, piece, running.signal);
    } catch (error) {
      if (running.signal.aborted) job.screen.line('Cancelled.');
      else job.screen.line(job.reword(asError(error).message), ['red', 'error:']);
    }
    running = undefined;
  }

  job.screen.line(GREETING);
  prompt();
  for await (const line of lines) {
    if (input === '' && isExit(line)) break;
    const answer = input === '' ? runShellCommand(line, language, runner) : undefined;
    if (answer === undefined) {
      input += `${line}\n`;
      await runComplete();
    } else {
      job.screen.line(answer);
    }
    prompt();
  }
  stopListening();
  lines.close();
  process.stderr.write('\n');
  job.signal.throwIfAborted();
}
