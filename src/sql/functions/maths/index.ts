import type { Definitions } from '../definition.js';
import { DOUBLES } from './doubles.js';
import { INTEGERS } from './integers.js';
import { ROUNDING } from './rounding.js';

export const MATHS: Definitions = { ...DOUBLES, ...ROUNDING, ...INTEGERS };
