import type { Definitions } from '../definition.js';
import { PERCENTILES } from './percentiles.js';
import { PICKS } from './picks.js';
import { STATISTICS } from './statistics.js';
import { TOTALS } from './totals.js';

export const AGGREGATES: Definitions = { ...TOTALS, ...PICKS, ...STATISTICS, ...PERCENTILES };
