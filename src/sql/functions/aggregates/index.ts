import type { Definitions } from '../definition.js';
import { PICKS } from './picks.js';
import { TOTALS } from './totals.js';

export const AGGREGATES: Definitions = { ...TOTALS, ...PICKS };
