import path from 'node:path';
import { ESLint } from 'eslint';
import { expect, it } from 'vitest';
import { ROOT } from '../support/program.js';

it.each([
  ['src/reader/scan.ts', '../cluster/index.js', undefined],
  ['src/reader/planning/pushdown.ts', '../options.js', undefined],
  ['src/reader/scan.ts', '../cluster/cluster.js', /through its index/],
  ['src/reader/scan.ts', '../writer/index.js', /may not import/],
  ['src/protocol/index.ts', '../cluster/index.js', /may not import/],
  ['src/errors.ts', './protocol/index.js', /may not import/],
  ['src/client/table.ts', 'cassandra-driver', /no Cassandra driver/],
])('the layer rule judges an import in %s of %s', async (file, specifier, objection) => {
  const [{ messages }] = await new ESLint({ cwd: ROOT }).lintText(`export * from '${specifier}';\n`, {
    filePath: path.join(ROOT, file),
  });
  expect(messages.map(({ message }) => message)).toEqual(objection ? [expect.stringMatching(objection)] : []);
});
