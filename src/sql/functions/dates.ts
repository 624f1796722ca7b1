import type { Definitions } from './definition.js';

export const DATES: Definitions = {};
