import type { Definitions } from '../definition.js';
import { INTEGERS } from './integers.js';
import { REALS } from './reals.js';
import { ROUNDING } from './rounding.js';

export const MATHS: Definitions = { ...REALS, ...ROUNDING, ...INTEGERS };
