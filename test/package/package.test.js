import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { ESLint } from 'eslint';
import { afterAll, describe, expect, inject, it } from 'vitest';
import { ROOT, run } from '../support/program.js';

// A project that has the packed files, and of the dependencies only those that the package declares.
const cwd = mkdtempSync(path.join(tmpdir(), 'ringwire-user-'));
afterAll(() => rmSync(cwd, { recursive: true }));
const manifest = JSON.parse(readFileSync(path.join(ROOT, 'package.json')));
mkdirSync(path.join(cwd, 'node_modules/@types'), { recursive: true });
for (const file of ['package.json', ...manifest.files]) {
  cpSync(path.join(ROOT, file), path.join(cwd, 'node_modules/ringwire', file), { recursive: true });
}
for (const name of [...Object.keys(manifest.dependencies), '@types/node']) {
  symlinkSync(path.join(ROOT, 'node_modules', name), path.join(cwd, 'node_modules', name), 'junction');
}

describe('the built package', () => {
  it('works from CommonJS and from ESM, with one copy of each class', async () => {
    const script = `
      const ringwire = require('ringwire');
      (async () => {
        const db = await ringwire.connect('${inject('oneNode')}');
        const { rows } = await db.execute('SELECT key FROM system.local');
        await db.close();
        const same = (await import('ringwire')).SaveError === ringwire.SaveError;
        console.log(JSON.stringify({ rows, same, main: Object.keys(ringwire), protocol: Object.keys(require('ringwire/protocol')) }));
      })();`;
    const { stdout, stderr } = await run(process.execPath, ['-e', script], { cwd });
    expect(stderr).toBe('');
    // A name that leaves these lists breaks a promise to users. One that joins them makes a new one.
    expect(JSON.parse(stdout)).toEqual({
      rows: [{ key: 'local' }],
      same: true,
      main: `ArgumentError ConnectionError EMPTY ProtocolError RingwireError Row SaveError SchemaError ServerError ValueError
        accessorMapper attachMapper connect createTableCql defaultMapper defineTable inferTable`.split(/\s+/),
      protocol:
        'EMPTY FrameDecoder FrameEncoder decodeResponse decodeRows decodeValue encodeValue formatType parseType'.split(
          ' ',
        ),
    });
  });

  it('has declarations that check property names, for both kinds of module', async () => {
    const files = ['types.mts', 'types.cts'];
    for (const file of files) cpSync(path.join(import.meta.dirname, 'types.ts'), path.join(cwd, file));
    const compilerOptions = {
      strict: true,
      module: 'nodenext',
      target: 'es2022',
      lib: ['es2022'],
      types: ['node'],
      noEmit: true,
    };
    writeFileSync(path.join(cwd, 'tsconfig.json'), JSON.stringify({ compilerOptions, files }));
    expect(
      (await run(process.execPath, [path.join(ROOT, 'node_modules/typescript/bin/tsc')], { cwd })).stdout,
    ).toBe('');
  });
});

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
