// The `ts` blocks of each page, joined in order, are one program. It is compiled strictly and run. A line that ends
// in `// => text` must print that text, and `sql` blocks are run first, to make the tables that the page uses.
// The same goes for the examples of each frozen release, whose type tests are compiled with them.
import { cpSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { useKeyspace } from '../support/database.js';
import { readDocExamples } from '../support/doc-examples.js';
import { ROOT, run } from '../support/program.js';
import { frozenPath, readFrozenExamples, releaseNames } from '../support/releases.js';

const folder = path.join(ROOT, '.scratch/doc-examples');
const EXAMPLE_URL = /'cassandra:\/\/[^']*'/g;

const editions = [
  ['now', readDocExamples(ROOT)],
  ...releaseNames().map((release) => [release, readFrozenExamples(release)]),
];

// An example that is the same in several editions runs once.
const pages = [];
for (const [edition, examples] of editions) {
  for (const { name, code, cql } of examples) {
    const same = pages.find((page) => page.code === code && page.cql === cql);
    if (same) same.editions += `, ${edition}`;
    else pages.push({ name, editions: edition, file: `${name}.${edition}`, code, cql });
  }
}
for (const page of pages) page.space = await useKeyspace();

rmSync(folder, { recursive: true, force: true });
mkdirSync(folder, { recursive: true });
afterAll(() => rmSync(folder, { recursive: true }));
for (const { file, code, space } of pages) {
  const url = new URL(space.url.replace(/,[^/?]*/, ''));
  url.pathname = space.keyspace;
  const program = code.replace(EXAMPLE_URL, `'${url}'`).replace(/\bshop\./g, `${space.keyspace}.`);
  writeFileSync(
    path.join(folder, `${file}.ts`),
    `${program}\n${code.includes('const db') ? 'await db.close();' : ''}`,
  );
}
for (const release of releaseNames()) {
  cpSync(frozenPath(release, 'types.ts'), path.join(folder, `type-tests.${release}.ts`));
}
const compilerOptions = {
  strict: true,
  module: 'nodenext',
  target: 'es2022',
  types: ['node'],
  skipLibCheck: true,
  declaration: true,
  rootDir: '.',
};
writeFileSync(path.join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions }));

it('compiles the examples, and the type tests of each release', async () => {
  expect((await run(process.execPath, ['node_modules/typescript/bin/tsc', '-p', folder])).stdout).toBe('');
});

it.each(pages)('runs the examples of $name as of $editions', async ({ file, code, cql, space }) => {
  for (const statement of cql.split(';').filter((each) => each.trim())) {
    await space.db.execute(statement.replace(/\bshop\./g, ''));
  }
  const { stdout } = await run(process.execPath, [path.join(folder, `${file}.js`)]);
  const squeeze = (text) => text.replace(/\s+/g, ' ').replaceAll(space.keyspace, 'shop');
  const promised = [...code.matchAll(/\/\/ => (.*)/g)].map((match) => match[1]);
  expect(promised.length).toBeGreaterThan(0);
  for (const line of promised) expect(squeeze(stdout)).toContain(squeeze(line));
});
