// Runs the tests of SQL and Parquet on one version of DuckDB, in a copy of the working tree with its own node_modules.
// Arguments after the version go to vitest, in place of the list of those tests.
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';

const ROOT = path.resolve(import.meta.dirname, '..');
const NEEDS_DUCKDB = /parquet|duckdb|\/sql\b/i;

const [version, ...given] = process.argv.slice(2);
if (!version) {
  console.error('Usage: node scripts/try-duckdb.js VERSION [arguments of vitest]');
  process.exit(2);
}

const files = execFileSync('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], {
  cwd: ROOT,
})
  .toString()
  .split('\0')
  .filter((file) => file && file !== 'node_modules' && existsSync(path.join(ROOT, file)));
// The package's tests install the DuckDB of the lock file.
const tests = files.filter(
  (file) =>
    /^test\/(?!package\/).*\.test\.js$/.test(file) &&
    NEEDS_DUCKDB.test(file + readFileSync(path.join(ROOT, file), 'utf8')),
);

// The name must not mention DuckDB: a test looks for that in the paths of the loaded modules.
const copy = mkdtempSync(path.join(tmpdir(), 'ringwire-copy-'));
const succeeds = (command, ...args) => spawnSync(command, args, { cwd: copy, stdio: 'inherit' }).status === 0;
// Ctrl-C ends the command that is running, after which the copy is still removed.
process.on('SIGINT', () => {});
try {
  for (const file of files) cpSync(path.join(ROOT, file), path.join(copy, file));
  const packages = ['api', 'bindings'].map((name) => `@duckdb/node-${name}@${version}`);
  const flags = ['--no-save', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund'];
  const passed =
    succeeds('npm', 'install', ...flags, ...packages) &&
    succeeds(process.execPath, '-p', "'DuckDB ' + require('@duckdb/node-api').version()") &&
    succeeds(process.execPath, 'scripts/build.js') &&
    succeeds('npx', 'vitest', 'run', ...(given.length > 0 ? given : tests));
  process.exitCode = passed ? 0 : 1;
} finally {
  rmSync(copy, { recursive: true, force: true });
}
