import { createHash } from 'node:crypto';
import {
  cpSync,
  lstatSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { build } from 'esbuild';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { useKeyspace } from '../support/database.js';
import { BIN, ROOT, run } from '../support/program.js';
import { commitWorkingTree, install, LOCK, npm, pack } from './projects.js';

const MAX_INSTALLED_BYTES = 5_000_000;
const DUCKDB_VERSION = LOCK.packages[''].devDependencies['@duckdb/node-api'];
const ADVICE = `Install it beside ringwire: npm install @duckdb/node-api@${DUCKDB_VERSION}`;
const NEEDS_DUCKDB = `This needs DuckDB, which could not be loaded. ${ADVICE}`;

const { db, keyspace, url } = await useKeyspace();
const folder = mkdtempSync(path.join(tmpdir(), 'ringwire-user-'));
afterAll(() => rmSync(folder, { recursive: true }));
const project = (name) => path.join(folder, name);
const tool = (name, args, cwd = ROOT) => run(path.join(ROOT, 'node_modules/.bin', name), args, { cwd });
let tarball;

beforeAll(async () => {
  const repository = await commitWorkingTree(folder);
  const installs = [
    install(project('git'), `git+${repository}`),
    (async () => {
      tarball = await pack(folder, repository);
      await install(project('tarball'), tarball);
      await install(project('duckdb'), tarball, { '@duckdb/node-api': DUCKDB_VERSION });
    })(),
  ];
  // Both must have ended before a failure of either has the folder removed.
  await Promise.allSettled(installs);
  await Promise.all(installs);
  // Node's types lie above the projects, so that they are found and not counted.
  mkdirSync(path.join(folder, 'node_modules/@types'), { recursive: true });
  symlinkSync(path.join(ROOT, 'node_modules/@types/node'), path.join(folder, 'node_modules/@types/node'));
});

let tables = 0;
const newTable = () => `${keyspace}.words${tables++}`;
const stored = async (table) =>
  (await db.execute(`SELECT word, n FROM ${table}`)).rows.map(({ word, n }) => `${word} ${n}`).sort();

const IMPORTS = {
  ringwire: '{ connect, RingwireError }',
  'ringwire/files': '{ load, unload }',
  'ringwire/protocol': '{ encodeValue, parseType }',
  'ringwire/sql': '{ openSql }',
};

const PROGRAM = `
  async function main(url, name, csv) {
    const db = await connect(url);
    const sql = await openSql({ catalogs: { main: db } });
    await sql.query('CREATE TABLE main.' + name + ' (word STRING, n INT) USING cassandra PARTITIONED BY (word)');
    const table = db.table(name);
    await table.save([{ word: 'cat', n: 30 }]);
    await load(table, csv);
    const explain = (error) => (error instanceof RingwireError ? error.code + ': ' + error.message : error.stack);
    console.log(JSON.stringify({
      sum: await sql.query('SELECT sum(n) AS n FROM main.' + name).then(({ rows }) => Number(rows[0].n), explain),
      parquet: await unload(table, name + '.parquet').then(({ rows }) => rows, explain),
      hex: encodeValue(parseType('int'), 258).toString('hex'),
    }));
    await sql.close();
    await db.close();
  }
  main(...process.argv.slice(2));`;

function writeProgram(cwd, format) {
  const file = path.join(cwd, format === 'esm' ? 'app.mjs' : 'app.cjs');
  const imports = Object.entries(IMPORTS).map(([entry, names]) =>
    format === 'esm' ? `import ${names} from '${entry}';` : `const ${names} = require('${entry}');`,
  );
  writeFileSync(file, imports.join('\n') + PROGRAM);
  return file;
}

async function expectToWork(file, { hasDuckDb, reason = NEEDS_DUCKDB, encoding = 'utf8' }) {
  const cwd = path.dirname(file);
  const table = newTable();
  writeFileSync(path.join(cwd, 'words.csv'), 'word,n\ncafé,12\n', encoding);
  const { stdout, stderr } = await run(process.execPath, [file, url, table, 'words.csv'], { cwd });
  const refusal = `MISSING_DEPENDENCY: ${reason}`;
  expect(JSON.parse(stdout)).toEqual({
    sum: hasDuckDb ? 42 : refusal,
    parquet: hasDuckDb ? 2 : refusal,
    hex: '00000102',
  });
  expect(stderr).toBe('');
  expect(await stored(table)).toEqual(['café 12', 'cat 30']);
}

describe.each(['tarball', 'git'])('installed without DuckDB, by %s', (name) => {
  const cwd = project(name);

  it('takes under 5 MB, and has nothing to build', () => {
    const modules = path.join(cwd, 'node_modules');
    const files = readdirSync(modules, { recursive: true });
    const sizes = files.map((file) => lstatSync(path.join(modules, file)).size);
    // In whole blocks of 4 KiB, as `du` counts on most file systems. That is never less than the bytes.
    expect(sizes.reduce((sum, size) => sum + Math.ceil(size / 4096) * 4096, 0)).toBeLessThan(
      MAX_INSTALLED_BYTES,
    );
    expect(files.filter((file) => /^@duckdb\/|\.(node|gyp)$/.test(file))).toEqual([]);
    const { packages } = JSON.parse(readFileSync(path.join(cwd, 'package-lock.json')));
    expect(Object.keys(packages).filter((each) => packages[each].hasInstallScript)).toEqual([]);
  });

  it.each(['esm', 'cjs'])('saves rows from %s', (format) =>
    expectToWork(writeProgram(cwd, format), { hasDuckDb: false }),
  );

  it('has one copy of each class for `import` and `require`', async () => {
    const script = `import('ringwire').then(({ SaveError }) => console.log(SaveError === require('ringwire').SaveError, SaveError.name))`;
    expect((await run(process.execPath, ['-e', script], { cwd })).stdout).toBe('true SaveError\n');
  });

  it('runs its command', async () => {
    const ringwire = (...args) =>
      run(path.join(cwd, 'node_modules/.bin/ringwire'), [...args, '--url', url], { cwd });
    const table = newTable();
    expect((await npm(['exec', '--no', '--', 'ringwire', '--version'], cwd)).stdout).toBe(
      `${LOCK.version}\n`,
    );
    await ringwire(
      'sql',
      '-e',
      `CREATE TABLE ${table} (word STRING, n INT) USING cassandra PARTITIONED BY (word)`,
    );
    writeFileSync(path.join(cwd, 'owls.csv'), 'word,n\nowl,50\n');
    await ringwire('load', table, 'owls.csv');
    expect(await stored(table)).toEqual(['owl 50']);

    await run(BIN, ['unload', table, '-o', 'owls.parquet', '--url', url], { cwd });
    for (const args of [
      ['sql', '-e', `SELECT sum(n) FROM ${table}`],
      ['unload', table, '-o', 'out.parquet'],
      ['load', table, 'owls.parquet'],
    ]) {
      const { cause } = await ringwire(...args).catch((error) => error);
      expect([cause.code, cause.stderr.split(NEEDS_DUCKDB).length - 1], cause.stderr).toEqual([3, 1]);
    }
  });
});

// So what tools make of the files is checked on one of the two.
it('has the same files, whether installed by tarball or by git', () => {
  function digestsOf(name) {
    const modules = path.join(project(name), 'node_modules');
    const digestOf = (file) =>
      createHash('sha256')
        .update(readFileSync(path.join(modules, file)))
        .digest('hex');
    return readdirSync(modules, { recursive: true })
      .filter((file) => file !== '.package-lock.json' && lstatSync(path.join(modules, file)).isFile())
      .sort()
      .map((file) => `${file} ${digestOf(file)}`);
  }
  expect(digestsOf('git')).toEqual(digestsOf('tarball'));
});

it.each([
  ['nodenext', 'nodenext', ['types.mts', 'types.cts']],
  ['bundler', 'esnext', ['types.ts']],
])('type-checks under %s resolution', async (moduleResolution, module, files) => {
  const cwd = project('tarball');
  for (const file of files) cpSync(path.join(import.meta.dirname, 'types.ts'), path.join(cwd, file));
  const compilerOptions = {
    strict: true,
    skipLibCheck: false,
    module,
    moduleResolution,
    target: 'es2022',
    lib: ['es2022'],
    types: [],
    declaration: true,
    noEmit: true,
  };
  writeFileSync(path.join(cwd, 'tsconfig.json'), JSON.stringify({ compilerOptions, files }));
  expect((await tool('tsc', [], cwd)).stdout).toBe('');
});

describe.each(['esm', 'cjs'])('bundled by esbuild as %s', (format) => {
  async function bundle(cwd, outdir, options) {
    const source = writeProgram(cwd, format);
    const outfile = path.join(outdir, path.basename(source));
    const { warnings } = await build({
      entryPoints: [source],
      outfile,
      bundle: true,
      platform: 'node',
      format,
      ...options,
    });
    expect(warnings).toEqual([]);
    return outfile;
  }

  it('runs far from its project', async () => {
    await expectToWork(await bundle(project('tarball'), project('bundles')), { hasDuckDb: false });
  });

  it('uses the DuckDB that is installed beside it', async () => {
    await expectToWork(await bundle(project('duckdb'), project('duckdb/out')), { hasDuckDb: true });
  });

  it('loads a file that is not UTF-8, given a `require`', async () => {
    const [, js] = /--banner:js="(.*)"/.exec(readFileSync(path.join(ROOT, 'docs/installing.md'), 'utf8'));
    const file = await bundle(
      project('tarball'),
      project('bundles'),
      format === 'esm' ? { banner: { js } } : {},
    );
    await expectToWork(file, { hasDuckDb: false, encoding: 'latin1' });
  });
});

it('installs beside a DuckDB that it cannot use, and refuses only what needs that', async () => {
  // npm's cache has no other DuckDB. Like every real one, this stand-in is a prerelease.
  const dependencies = {};
  for (const [name, code] of [
    ['@duckdb/node-api', "exports.version = () => 'v1.2.0';"],
    ['@duckdb/node-bindings', ''],
  ]) {
    mkdirSync(project(name), { recursive: true });
    writeFileSync(project(`${name}/package.json`), JSON.stringify({ name, version: '1.2.0-alpha.15' }));
    writeFileSync(project(`${name}/index.js`), code);
    dependencies[name] = `file:${project(name)}`;
  }
  await install(project('other-duckdb'), tarball, dependencies);
  await expectToWork(writeProgram(project('other-duckdb'), 'esm'), {
    hasDuckDb: false,
    reason: `This needs DuckDB 1.5.0 or later, but before 2.0.0, and found 1.2.0. ${ADVICE}`,
  });
});

it('passes publint', () => tool('publint', ['run', tarball, '--strict']));

// The rule is for Node before 20.19, where `require` cannot load an ES module.
it('passes arethetypeswrong', () => tool('attw', [tarball, '--ignore-rules', 'cjs-resolves-to-esm']));

it('has the API that api/ records', () => run(process.execPath, ['scripts/api-report.js', '--check']));

it('locks its dependencies to no registry, and lets none run an install script', () => {
  const locked = Object.entries(LOCK.packages);
  expect(locked.filter(([, { resolved }]) => resolved)).toEqual([]);
  const { allowScripts } = JSON.parse(readFileSync(path.join(ROOT, 'package.json')));
  const scripted = locked.filter(([, { hasInstallScript }]) => hasInstallScript);
  expect(allowScripts).toEqual(
    Object.fromEntries(scripted.map(([name]) => [name.replace(/.*node_modules\//, ''), false])),
  );
});
