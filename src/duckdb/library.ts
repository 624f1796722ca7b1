import type * as Api from '@duckdb/node-api';
import type * as Bindings from '@duckdb/node-bindings';
import { RingwireError } from '../errors.js';

const PACKAGE = '@duckdb/node-api@1.5.6-r.1';

/** DuckDB's C functions, which `@duckdb/node-api` wraps and depends on. Only these give access to a vector's memory. */
export type Native = typeof Bindings.default;

export interface Library {
  readonly api: typeof Api;
  readonly native: Native;
}

/** A native package cannot be bundled, and bundlers leave an import alone if its name is not spelled out in it. */
function importUnbundled(name: string): Promise<unknown> {
  return import(/* webpackIgnore: true */ /* @vite-ignore */ name);
}

export async function loadLibrary(): Promise<Library> {
  try {
    const api = (await importUnbundled('@duckdb/node-api')) as typeof Api;
    const bindings = (await importUnbundled('@duckdb/node-bindings')) as typeof Bindings;
    return { api, native: bindings.default };
  } catch (cause) {
    throw new RingwireError(
      'MISSING_DEPENDENCY',
      `This needs DuckDB, which could not be loaded. Install it beside ringwire: npm install ${PACKAGE}`,
      { cause },
    );
  }
}
