import { openSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';
import { ReadStream, WriteStream } from 'node:tty';
import { onAbort } from '../../cluster/index.js';
import { ArgumentError, RingwireError } from '../../errors.js';
import { printable } from './screen.js';

const [KEYBOARD, DISPLAY] =
  process.platform === 'win32' ? ['\\\\.\\CONIN$', '\\\\.\\CONOUT$'] : ['/dev/tty', '/dev/tty'];

/** Reads the password from the environment, or else from the terminal itself, as stdin may carry data. */
export async function findPassword(username: string, variable: string, signal: AbortSignal): Promise<string> {
  const known = process.env[variable];
  if (known !== undefined) return known;

  let input: ReadStream, output: WriteStream;
  try {
    [input, output] = [new ReadStream(openSync(KEYBOARD, 'r+')), new WriteStream(openSync(DISPLAY, 'w'))];
  } catch (cause) {
    throw new ArgumentError(`There is no terminal on which to ask for the password. Set ${variable}.`, {
      cause,
    });
  }
  // Readline switches the terminal's echo off, and its own echo is discarded.
  const discard = new Writable({ write: (_chunk, _encoding, done) => done() });
  const lines = createInterface({ input, output: discard, terminal: true, historySize: 0 });
  output.write(`Password for ${printable(username)}: `);
  const stopListening = onAbort(signal, () => lines.close());
  try {
    return await new Promise((resolve, reject) => {
      lines.once('line', resolve);
      // Ctrl-C and Ctrl-D both close it.
      lines.once('close', () => reject(new RingwireError('ABORTED', 'No password was given.')));
    });
  } finally {
    stopListening();
    lines.close();
    input.destroy();
    output.write('\n');
    output.destroy();
  }
}
