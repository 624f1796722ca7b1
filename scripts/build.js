import { spawnSync } from 'node:child_process';
import { chmodSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';

rmSync('dist', { recursive: true, force: true });
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
process.exitCode = spawnSync(process.execPath, [tsc], { stdio: 'inherit' }).status ?? 1;

if (process.exitCode === 0) {
  const { renderHelp } = await import('../dist/cli/program.js');
  writeFileSync('dist/cli/help.json', JSON.stringify(renderHelp()));
  chmodSync('dist/cli/main.js', 0o755);
}
