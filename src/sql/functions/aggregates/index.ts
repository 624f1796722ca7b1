import type { Definitions } from '../definition.js';
import { PERCENTILES } from './percentiles.js';
import { SELECTORS } from './selectors.js';
import { STATISTICS } from './statistics.js';
import { TOTALS } from './totals.js';

export const AGGREGATES: Definitions = { ...TOTALS, ...SELECTORS, ...STATISTICS, ...PERCENTILES };
