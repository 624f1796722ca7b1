// What scripts/freeze-release.js has kept of each release.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { ROOT } from './program.js';

const RELEASES = path.join(ROOT, 'test/package/releases');

export const releaseNames = () => readdirSync(RELEASES).filter((name) => !name.startsWith('.'));

export const frozenPath = (release, ...names) => path.join(RELEASES, release, ...names);

/** In the form that `readDocExamples` gives. */
export function readFrozenExamples(release) {
  const programs = readdirSync(frozenPath(release, 'examples')).filter((file) => file.endsWith('.ts'));
  return programs.map((file) => {
    const name = path.basename(file, '.ts');
    const [code, cql] = [file, `${name}.cql`].map((each) => frozenPath(release, 'examples', each));
    return { name, code: readFileSync(code, 'utf8'), cql: existsSync(cql) ? readFileSync(cql, 'utf8') : '' };
  });
}
