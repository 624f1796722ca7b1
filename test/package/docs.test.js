// The `ts` blocks of each page, joined in order, are one program. It is compiled strictly and run. A line that ends
// in `// => text` must print that text, and `sql` blocks are run first, to make the tables that the page uses.
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { useKeyspace } from '../support/database.js';
import { ROOT, run } from '../support/program.js';

const folder = path.join(ROOT, '.scratch/doc-examples');
const EXAMPLE_URL = /'cassandra:\/\/[^']*'/g;

const pages = [];
for (const file of ['README.md', ...readdirSync(path.join(ROOT, 'docs')).map((name) => `docs/${name}`)]) {
  const text = readFileSync(path.join(ROOT, file), 'utf8');
  const blocks = (language) =>
    [...text.matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, 'gms'))]
      .map((match) => match[1])
      .join('\n');
  if (blocks('ts')) {
    pages.push({
      file,
      name: path.basename(file, '.md'),
      code: blocks('ts'),
      cql: blocks('sql'),
      space: await useKeyspace(),
    });
  }
}

rmSync(folder, { recursive: true, force: true });
mkdirSync(folder, { recursive: true });
afterAll(() => rmSync(folder, { recursive: true }));
for (const { name, code, space } of pages) {
  const url = new URL(space.url.replace(/,[^/?]*/, ''));
  url.pathname = space.keyspace;
  const program = code.replace(EXAMPLE_URL, `'${url}'`).replace(/\bshop\./g, `${space.keyspace}.`);
  writeFileSync(
    path.join(folder, `${name}.ts`),
    `${program}\n${code.includes('const db') ? 'await db.close();' : ''}`,
  );
}
const compilerOptions = {
  strict: true,
  module: 'nodenext',
  target: 'es2022',
  types: ['node'],
  skipLibCheck: true,
  rootDir: '.',
};
writeFileSync(path.join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions }));

it('compiles', async () => {
  expect((await run(process.execPath, ['node_modules/typescript/bin/tsc', '-p', folder])).stdout).toBe('');
});

it.each(pages)('runs the examples of $file', async ({ name, code, cql, space }) => {
  for (const statement of cql.split(';').filter((each) => each.trim())) {
    await space.db.execute(statement.replace(/\bshop\./g, ''));
  }
  const { stdout } = await run(process.execPath, [path.join(folder, `${name}.js`)]);
  const squeeze = (text) => text.replace(/\s+/g, ' ').replaceAll(space.keyspace, 'shop');
  const promised = [...code.matchAll(/\/\/ => (.*)/g)].map((match) => match[1]);
  expect(promised.length).toBeGreaterThan(0);
  for (const line of promised) expect(squeeze(stdout)).toContain(squeeze(line));
});
