import type * as Api from '@duckdb/node-api';
import type * as Bindings from '@duckdb/node-bindings';
import { RingwireError } from '../errors.js';

const PACKAGE = '@duckdb/node-api@1.5.6-r.1';

/** The C functions, which `@duckdb/node-api` wraps and depends on. Only they reach a vector's memory. */
export type Native = typeof Bindings.default;

export interface Library {
  readonly api: typeof Api;
  readonly native: Native;
}

export async function loadLibrary(): Promise<Library> {
  // A bundler lets a missing package pass only if its import is awaited directly inside a `try`.
  try {
    const api = await import('@duckdb/node-api');
    const bindings = await import('@duckdb/node-bindings');
    return { api, native: bindings.default };
  } catch (cause) {
    throw new RingwireError(
      'MISSING_DEPENDENCY',
      `This needs DuckDB, which could not be loaded. Install it beside ringwire: npm install ${PACKAGE}`,
      { cause },
    );
  }
}
