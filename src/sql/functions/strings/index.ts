import type { Definitions } from '../definition.js';
import { CHARACTERS } from './characters.js';
import { CONCATENATION } from './concatenation.js';
import { ENCODINGS } from './encodings.js';
import { FORMATTING } from './formatting.js';
import { HASHES } from './hashes.js';
import { JSON_PATHS } from './json-paths.js';
import { JSON_VALUES } from './json-values.js';
import { LIKES } from './like.js';
import { REGEXES } from './regexes.js';
import { SEARCHING } from './searching.js';
import { SUBSTRINGS } from './substrings.js';
import { URLS } from './urls.js';

export const STRINGS: Definitions = {
  ...CONCATENATION,
  ...SUBSTRINGS,
  ...CHARACTERS,
  ...SEARCHING,
  ...LIKES,
  ...REGEXES,
  ...ENCODINGS,
  ...URLS,
  ...HASHES,
  ...FORMATTING,
  ...JSON_PATHS,
  ...JSON_VALUES,
};
