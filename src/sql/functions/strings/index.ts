import type { Definitions } from '../definition.js';
import { ENCODINGS } from './encodings.js';
import { FORMATTING } from './formatting.js';
import { HASHES } from './hashes.js';
import { JOINING } from './joining.js';
import { JSON_PATHS } from './json-paths.js';
import { JSON_VALUES } from './json-values.js';
import { LETTERS } from './letters.js';
import { LIKES } from './like.js';
import { PARTS } from './parts.js';
import { REGEXES } from './regexes.js';
import { SEARCHING } from './searching.js';

export const STRINGS: Definitions = {
  ...JOINING,
  ...PARTS,
  ...LETTERS,
  ...SEARCHING,
  ...LIKES,
  ...REGEXES,
  ...ENCODINGS,
  ...HASHES,
  ...FORMATTING,
  ...JSON_PATHS,
  ...JSON_VALUES,
};
