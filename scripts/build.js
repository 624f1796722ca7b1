// Compiles src/, and joins the result into a few files: Node takes longer to load some hundred modules than a short
// command takes to run. The entries and the command share their chunks, so each class exists once and ships once.
import { spawnSync } from 'node:child_process';
import { chmodSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { rollup } from 'rollup';
import { isBuilt, markBuilt, sourceDigest } from './build-stamp.js';
import { ENTRIES } from './entries.js';

// The benchmark, the fuzzer and some tests load these by path. The package's `exports` hides them from users.
const INNER_MODULES = [
  'client/index',
  'duckdb/index',
  'protocol/index',
  'protocol/framing/lz4',
  'protocol/framing/segment',
];

async function join(modules, extension, plugins = []) {
  const bundle = await rollup({
    input: Object.fromEntries(modules.map((name) => [name, `dist/${name}${extension}`])),
    external: (id) => !/^(\.|dist\/)/.test(id) && !path.isAbsolute(id),
    plugins,
    onwarn(warning, warn) {
      if (warning.code !== 'CIRCULAR_DEPENDENCY') warn(warning);
    },
  });
  return (options) =>
    bundle.write({
      dir: 'dist',
      entryFileNames: `[name]${extension}`,
      chunkFileNames: `chunks/[name]-[hash]${extension}`,
      hoistTransitiveImports: false,
      minifyInternalExports: false,
      ...options,
    });
}

/** The plugin drops the `type` of `export { type Client }`, after which `new Client()` would compile, and fail to run. */
function restoreTypeOnlyExports(declarations, values) {
  const mark = (name) => (values.includes(name.split(' ').at(-1)) ? name : `type ${name}`);
  return declarations.replace(/(?<=^export \{ ).*?(?= \})/gm, (names) =>
    names.split(', ').map(mark).join(', '),
  );
}

// npm runs `prepare` twice for a git URL, and most commands here build first.
const sources = sourceDigest();
if (isBuilt(sources)) process.exit(0);

rmSync('dist', { recursive: true, force: true });
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
// Types are checked by `npm run lint`. Checking them here would double the time of every install.
if (spawnSync(process.execPath, [tsc, '--noCheck'], { stdio: 'inherit' }).status !== 0) process.exit(1);

const { renderHelp } = await import('../dist/cli/program.js');
const help = JSON.stringify(renderHelp());
const entries = Object.values(ENTRIES);
const writeCode = await join([...entries, 'cli/main', 'files/ringwire-worker', ...INNER_MODULES], '.js');
// The plugin loads the compiler, which a build that is skipped has no use for.
const { dts } = await import('rollup-plugin-dts');
// Only what the entries mention is kept, so that no user needs DuckDB's types.
const writeTypes = await join(entries, '.d.ts', [dts()]);

rmSync('dist', { recursive: true });
const { output } = await writeCode();
await writeTypes({ banner: '/// <reference types="node" />' });
for (const { name, exports } of output.filter((chunk) => chunk.isEntry && entries.includes(chunk.name))) {
  const file = `dist/${name}.d.ts`;
  writeFileSync(file, restoreTypeOnlyExports(readFileSync(file, 'utf8'), exports));
}
writeFileSync('dist/cli/help.json', help);
chmodSync('dist/cli/main.js', 0o755);
markBuilt(sources);
