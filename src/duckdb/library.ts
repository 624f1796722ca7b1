import type * as Api from '@duckdb/node-api';
import type * as Bindings from '@duckdb/node-bindings';
import { RingwireError } from '../errors.js';

// The peer dependencies take any version, and the range is checked here. DuckDB's versions on npm are all
// prereleases, which no other range matches, and npm refuses a whole project in which an optional peer is out of range.
const RECOMMENDED = '1.5.6-r.1';
const OLDEST = '1.5.0';
// Before this, DuckDB writes a time to Parquet as text, and drops the nanoseconds of one that it reads.
const OLDEST_FOR_TIMES = '1.5.6';
// This has a type for Parquet's UTC nanoseconds that our readers do not know.
const TOO_NEW = '2.0.0';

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
  const library = await importLibrary();
  checkVersions(library);
  return library;
}

async function importLibrary(): Promise<Library> {
  try {
    const api = (await importUnbundled('@duckdb/node-api')) as typeof Api;
    const bindings = (await importUnbundled('@duckdb/node-bindings')) as typeof Bindings;
    return { api, native: bindings.default };
  } catch (cause) {
    throw new RingwireError(
      'MISSING_DEPENDENCY',
      `This needs DuckDB, which could not be loaded. Install it beside ringwire: npm install @duckdb/node-api@${RECOMMENDED}`,
      { cause },
    );
  }
}

export function requireParquetTimes(library: Library): void {
  requireVersion(library, OLDEST_FOR_TIMES, 'A time with nanoseconds in Parquet');
}

function requireVersion({ api }: Library, oldest: string, subject: string): void {
  const version = api.version().replace(/^v/, '');
  if (isBefore(version, oldest) || !isBefore(version, TOO_NEW)) {
    throw new RingwireError(
      'MISSING_DEPENDENCY',
      `${subject} needs DuckDB ${oldest} or later, but before ${TOO_NEW}, and found ${version}. Install it beside ringwire: npm install @duckdb/node-api@${RECOMMENDED}`,
    );
  }
}

function checkVersions({ api, native }: Library): void {
  requireVersion({ api, native }, OLDEST, 'This');
  // One copy of the bindings must not be given the pointers of another. Their versions cannot tell them apart, as on
  // Linux both use the native library that was loaded first. This object is one that the API takes from its own copy.
  if (api.ResultReturnType !== native.ResultType) {
    throw new RingwireError(
      'MISSING_DEPENDENCY',
      `@duckdb/node-api uses another copy of @duckdb/node-bindings than ringwire finds. Install the same version of both: npm install @duckdb/node-api@${RECOMMENDED} @duckdb/node-bindings@${RECOMMENDED}`,
    );
  }
}

function isBefore(version: string, other: string): boolean {
  const others = other.split('.').map(Number);
  const differences = version.split('.', 3).map((part, i) => parseInt(part, 10) - others[i]!);
  return (differences.find((each) => each !== 0) ?? 0) < 0;
}
