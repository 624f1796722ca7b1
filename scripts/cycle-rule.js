// The usual plugins pass over imports of types. A circle of types is as hard to read as any other, so these count here.
import { readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import ts from 'typescript';
import { importRule } from './import-rule.js';

const SOURCE = path.resolve(import.meta.dirname, '../src');

/** By file. An editor keeps the rule loaded, so an entry holds only until its file changes. */
const cache = new Map();

function resolve(file, specifier) {
  return path.resolve(path.dirname(file), specifier.replace(/\.js$/, '.ts'));
}

function importsOf(file) {
  const modified = statSync(file, { throwIfNoEntry: false })?.mtimeMs;
  if (modified === undefined) return [];
  if (cache.get(file)?.modified !== modified) {
    const { importedFiles } = ts.preProcessFile(readFileSync(file, 'utf8'));
    const relative = importedFiles.filter(({ fileName }) => fileName.startsWith('.'));
    cache.set(file, { modified, imports: relative.map(({ fileName }) => resolve(file, fileName)) });
  }
  return cache.get(file).imports;
}

const layerOf = (file) => path.relative(SOURCE, file).split(path.sep)[0];

/** The shortest chain of imports from `start` to `goal`. The layer rule sees to chains that leave a layer. */
function findChain(start, goal) {
  const chains = new Map([[start, [start]]]);
  for (const [file, chain] of chains) {
    if (file === goal) return chain;
    if (layerOf(file) !== layerOf(goal)) continue;
    for (const next of importsOf(file)) if (!chains.has(next)) chains.set(next, [...chain, next]);
  }
  return undefined;
}

export const noCycles = importRule((file, specifier) => {
  const chain = specifier.startsWith('.') && findChain(resolve(file, specifier), file);
  const names = chain && [file, ...chain].map((each) => path.relative(SOURCE, each));
  return names && `These files import each other in a circle: ${names.join(' → ')}.`;
});
