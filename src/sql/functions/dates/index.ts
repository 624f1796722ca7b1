import type { Definitions } from '../definition.js';
import { ARITHMETIC } from './arithmetic.js';
import { CONSTRUCTORS } from './constructors.js';
import { EPOCH } from './epoch.js';
import { FIELDS } from './fields.js';
import { FORMATTING } from './formatting.js';
import { PARSING } from './parsing.js';
import { TIME_WINDOWS } from './time-windows.js';
import { TRUNCATION } from './truncation.js';
import { ZONES } from './zones.js';

export const DATES: Definitions = {
  ...ARITHMETIC,
  ...CONSTRUCTORS,
  ...EPOCH,
  ...FIELDS,
  ...FORMATTING,
  ...PARSING,
  ...TIME_WINDOWS,
  ...TRUNCATION,
  ...ZONES,
};
