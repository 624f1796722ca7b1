import { readFileSync } from 'node:fs';

const { exports } = JSON.parse(readFileSync(new URL('../package.json', import.meta.url), 'utf8'));

/** Each entry's module in dist/, without its extension, by its name: `{ 'ringwire/sql': 'sql/public', … }`. */
export const ENTRIES = Object.fromEntries(
  Object.entries(exports)
    .filter(([, targets]) => targets.types)
    .map(([name, targets]) => [`ringwire${name.slice(1)}`, targets.default.match(/^\.\/dist\/(.*)\.js$/)[1]]),
);
