// Stands in for `ringwire`. The first attempt at share 0 is slowed down, and killed once its first row is stored.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect } from 'ringwire';
import { BIN } from '../support/program.js';

const [folder, verb, ...rest] = process.argv.slice(2);
const mark = `${folder}/killed-load`;
const isDoomed = rest.includes('0/2') && !existsSync(mark);
const pace = isDoomed ? ['--rows-per-second', '50'] : [];
const child = spawn(process.execPath, [BIN, verb, ...pace, ...rest], { stdio: 'inherit' });
const exit = once(child, 'exit');

if (isDoomed) {
  const db = await connect(process.env.RINGWIRE_URL);
  const stored = () => db.table(rest.at(-2)).count({ where: { id: { lt: 1000 } } });
  while (child.exitCode === null && (await stored()) === 0) await sleep(200);
  child.kill('SIGKILL');
  await exit;
  writeFileSync(mark, String(await stored()));
  await db.close();
}
const [code, signal] = await exit;
if (signal) process.kill(process.pid, signal);
process.exitCode = code;
