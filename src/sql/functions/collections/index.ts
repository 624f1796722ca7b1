import type { Definitions } from '../definition.js';
import { ARRAYS } from './arrays.js';
import { GENERATORS } from './generators.js';
import { MAPS } from './maps.js';
import { STRUCTS } from './structs.js';

export const COLLECTIONS: Definitions = { ...ARRAYS, ...MAPS, ...STRUCTS, ...GENERATORS };
