import { spawnSync } from 'node:child_process';
import { chmodSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { build } from 'esbuild';

rmSync('dist', { recursive: true, force: true });
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
process.exitCode = spawnSync(process.execPath, [tsc], { stdio: 'inherit' }).status ?? 1;

if (process.exitCode === 0) {
  const { renderHelp } = await import('../dist/cli/program.js');
  const help = JSON.stringify(renderHelp());
  // Node takes longer to load some hundred modules than a short command takes to run, so the command is bundled.
  rmSync('dist/cli', { recursive: true });
  await build({
    entryPoints: ['src/cli/main.ts'],
    outdir: 'dist/cli',
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20.20',
    packages: 'external',
  });
  writeFileSync('dist/cli/help.json', help);
  chmodSync('dist/cli/main.js', 0o755);
}
