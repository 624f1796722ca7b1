import { printable } from './screen.js';

export function toStdout(text: string): Promise<void> {
  const { stdout } = process;
  return new Promise((resolve, reject) => {
    // Writes to a terminal are synchronous, so a Ctrl-C would not be seen without a turn of the event loop.
    stdout.write(stdout.isTTY ? printable(text, '\n') : text, (error) =>
      error ? reject(error) : setImmediate(resolve),
    );
  });
}
