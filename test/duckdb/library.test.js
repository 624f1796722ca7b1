import { expect, it, vi } from 'vitest';
import manifest from '../../package.json';
import { loadLibrary, requireParquetTimes } from '../../src/duckdb/library.js';
import { errorOf } from '../support/database.js';

const INSTALL = `npm install @duckdb/node-api@${manifest.devDependencies['@duckdb/node-api']}`;

const ResultType = {};

function loadWith(version, bindings = { ResultType }) {
  vi.doMock('@duckdb/node-api', () => ({ version: () => `v${version}`, ResultReturnType: ResultType }));
  vi.doMock('@duckdb/node-bindings', () => ({ default: bindings }));
  return loadLibrary();
}

it.each(['1.5.0', '1.5.10', '1.10.0'])('takes DuckDB %s', async (version) => {
  expect((await loadWith(version)).api.version()).toBe(`v${version}`);
});

it.each(['0.10.3', '1.4.10', '2.0.0', '2.0.0-dev12', '10.0.0'])(
  'refuses DuckDB %s, and says what to install',
  async (version) => {
    const { code, message } = await errorOf(loadWith(version));
    expect(code).toBe('MISSING_DEPENDENCY');
    expect(message).toContain(`found ${version}. Install it beside ringwire: ${INSTALL}`);
  },
);

it('refuses bindings that are not those of the API', async () => {
  expect((await errorOf(loadWith('1.5.6', { ResultType: {} }))).message).toMatch(/same version of both/);
});

it('refuses times in Parquet with a DuckDB that would alter them', async () => {
  const [old, current] = [await loadWith('1.5.5'), await loadWith('1.5.6')];
  expect(() => requireParquetTimes(old)).toThrow(/needs DuckDB 1.5.6 or later.*found 1.5.5/);
  expect(() => requireParquetTimes(current)).not.toThrow();
});
