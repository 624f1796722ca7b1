import type { Definitions } from './definition.js';

export const STRINGS: Definitions = {};
