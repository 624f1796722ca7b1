import type { Definitions } from '../definition.js';
import { ARRAYS } from './arrays.js';
import { ELEMENTS } from './elements.js';
import { GENERATORS } from './generators.js';
import { HIGHER_ORDER } from './higher-order.js';
import { MAPS } from './maps.js';
import { SEARCHES } from './searches.js';
import { SEQUENCES } from './sequences.js';
import { STRUCTS } from './structs.js';

export const COLLECTIONS: Definitions = {
  ...ARRAYS,
  ...ELEMENTS,
  ...SEARCHES,
  ...SEQUENCES,
  ...MAPS,
  ...STRUCTS,
  ...HIGHER_ORDER,
  ...GENERATORS,
};
