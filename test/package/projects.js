// Users' projects, in a folder outside the checkout. npm stays offline: it takes all from the cache that `npm ci` fills.
import { cpSync, existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { STAMP } from '../../scripts/build-stamp.js';
import { ROOT, run } from '../support/program.js';

export const LOCK = JSON.parse(readFileSync(path.join(ROOT, 'package-lock.json')));

const env = {
  ...process.env,
  // `npm test` puts the checkout's tools on the path, where a build that lacks them would find them.
  PATH: process.env.PATH.split(path.delimiter)
    .filter((folder) => !folder.endsWith('.bin'))
    .join(path.delimiter),
  npm_config_offline: 'true',
  npm_config_audit: 'false',
  npm_config_update_notifier: 'false',
  // An npm that knows no `allowScripts` runs node-gyp for optional parts of the development tools. Told to find the
  // headers where there are none, it neither downloads nor compiles.
  npm_config_nodedir: import.meta.dirname,
};

export const npm = (args, cwd) => run('npm', args, { cwd, env, timeout: 280_000 });

/** Commits the working tree, less what git ignores, to a new repository. Returns its URL. */
export async function commitWorkingTree(folder) {
  const repository = path.join(folder, 'ringwire.git');
  const clean = Object.fromEntries(Object.entries(env).filter(([name]) => !name.startsWith('GIT_')));
  const git = (...args) => run('git', args, { env: { ...clean, GIT_CONFIG_GLOBAL: '/dev/null' } });
  const place = [`--git-dir=${repository}`, `--work-tree=${ROOT}`];
  await git('init', '--bare', repository);
  // .gitignore covers the folder, but not a link in its place, through which npm would then install.
  mkdirSync(path.join(repository, 'info'), { recursive: true });
  writeFileSync(path.join(repository, 'info/exclude'), 'node_modules\n');
  await git(...place, 'add', '--all');
  await git(...place, '-c', 'user.name=test', '-c', 'user.email=test@localhost', 'commit', '-qm', 'Test');
  return pathToFileURL(repository).href;
}

/** Packs a clone, since packing may build anew and other tests are using the checkout's dist/. */
export async function pack(folder, url) {
  const clone = path.join(folder, 'clone');
  await run('git', ['clone', '-q', url, clone]);
  symlinkSync(path.join(ROOT, 'node_modules'), path.join(clone, 'node_modules'));
  // The checkout's build serves if it is up to date. The install from a git URL builds from nothing.
  for (const name of ['dist', STAMP].filter((each) => existsSync(path.join(ROOT, each)))) {
    cpSync(path.join(ROOT, name), path.join(clone, name), { recursive: true });
  }
  await npm(['pack', '--pack-destination', folder], clone);
  return path.join(folder, `${LOCK.name}-${LOCK.version}.tgz`);
}

/** Makes a project that starts with our lock file's versions, as the cache holds those. npm drops what it does not need. */
export async function install(cwd, spec, dependencies = {}) {
  const hasDuckDb =
    dependencies['@duckdb/node-api'] === LOCK.packages['node_modules/@duckdb/node-api'].version;
  const locked = Object.entries(LOCK.packages).filter(
    ([name]) => name && (hasDuckDb || !name.includes('@duckdb/')),
  );
  mkdirSync(cwd);
  writeFileSync(path.join(cwd, 'package.json'), JSON.stringify({ private: true, dependencies }));
  writeFileSync(
    path.join(cwd, 'package-lock.json'),
    JSON.stringify({ lockfileVersion: 3, packages: { '': { dependencies }, ...Object.fromEntries(locked) } }),
  );
  await npm(['install', spec], cwd);
}
