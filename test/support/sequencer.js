import { BaseSequencer } from 'vitest/node';

// The longest of the files that have a process of their own. Those that can bear a busy machine come first, as
// in CI the linters are still running then.
const LONG_FILES = [
  'sql/spark',
  'threads/jobs',
  'package/docs',
  'package/package',
  'writer/chaos',
  'cluster/topology',
  'cluster/guarded',
  'cluster/servers',
  'package/launcher',
  'cluster/outage',
];

/** Starts the long files first. By itself vitest goes by size, and one worker ends up alone with a small, long file. */
export class LongFilesFirst extends BaseSequencer {
  async sort(files) {
    const placeOf = ({ moduleId }) => {
      const place = LONG_FILES.findIndex((name) => moduleId.endsWith(`/test/${name}.test.js`));
      return place < 0 ? LONG_FILES.length : place;
    };
    return (await super.sort(files)).sort((a, b) => placeOf(a) - placeOf(b));
  }
}
