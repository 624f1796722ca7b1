// Runs one command for as long as standard input stays open, then removes its folder. The pipe closes however
// the launcher ends, by Ctrl-C, a crash or SIGKILL, so no server outlives it. "keep" on the pipe spares the folder.
// A message names a signal to pass on, and is echoed once that is sent. SIGKILL ends a paused server too.
import { spawn } from 'node:child_process';
import { rmSync } from 'node:fs';

const [directory, command, ...args] = process.argv.slice(2);
const child = spawn(command, args, { cwd: directory, stdio: ['ignore', 'inherit', 'inherit'] });
let keep = false;

const stop = () => child.kill('SIGKILL');
process.stdin.on('data', () => (keep = true)).on('close', stop);
process.on('SIGTERM', stop);
process.on('message', (signal) => {
  child.kill(signal);
  // Without a callback, a launcher that has just died would be an error that ends this process first.
  process.send(signal, () => {});
});
child.on('close', () => {
  if (!keep) rmSync(directory, { recursive: true, force: true });
  process.exit();
});
