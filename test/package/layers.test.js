import path from 'node:path';
import { ESLint } from 'eslint';
import ts from 'typescript-eslint';
import { expect, it } from 'vitest';
import { ROOT } from '../support/program.js';

// Our rules need no types, and finding those would take seconds.
const eslint = new ESLint({ cwd: ROOT, overrideConfig: ts.configs.disableTypeChecked });

/** What one of our rules says if `file` has nothing but this code. */
async function lint(rule, file, code) {
  const [{ messages }] = await eslint.lintText(code, { filePath: path.join(ROOT, file) });
  const relevant = messages.filter(({ ruleId, fatal }) => fatal || ruleId === `ringwire/${rule}`);
  return relevant.map(({ message }) => message);
}

it.each([
  ['src/reader/scan.ts', '../cluster/index.js', undefined],
  ['src/reader/planning/pushdown.ts', '../options.js', undefined],
  ['src/reader/scan.ts', '../cluster/cluster.js', /through its index/],
  ['src/reader/scan.ts', '../writer/index.js', /may not import/],
  ['src/protocol/index.ts', '../cluster/index.js', /may not import/],
  ['src/errors.ts', './protocol/index.js', /may not import/],
  ['src/client/table.ts', 'cassandra-driver', /no Cassandra driver/],
  ['src/cluster/statements/pages.ts', '../network/node.js', undefined],
  ['src/cluster/network/node.ts', '../fifo.js', undefined],
  ['src/cluster/network/node.ts', '../ring/murmur3.js', /is above it/],
  ['src/cluster/statements/pages.ts', '../cluster.js', /is above it/],
  ['src/cluster/fifo.ts', './network/address.js', /is above it/],
])('the layer rule judges an import in %s of %s', async (file, specifier, objection) => {
  const messages = await lint('layers', file, `export * from '${specifier}';\n`);
  expect(messages).toEqual(objection ? [expect.stringMatching(objection)] : []);
});

it.each([
  ['src/reader/scan.ts', "export * from './options.js';", undefined],
  [
    'src/reader/options.ts',
    "export * from './scan.js';",
    /reader.options.ts → reader.scan.ts → reader.options.ts/,
  ],
  ['src/reader/options.ts', "import type { Scan } from './scan.js';", /in a circle/],
  ['src/reader/options.ts', "export const later = import('./scan.js');", /in a circle/],
  ['src/reader/options.ts', "export type Later = typeof import('./scan.js');", /in a circle/],
  ['src/writer/write-kinds.ts', "export * from './writer.js';", /writer.writer.ts → writer.pipeline.ts → /],
  ['src/sql/analysis/query.ts', "export * from './select.js';", undefined],
])('the cycle rule judges %s with %s', async (file, code, objection) => {
  const messages = await lint('no-cycles', file, `${code}\n`);
  expect(messages).toEqual(objection ? [expect.stringMatching(objection)] : []);
});
