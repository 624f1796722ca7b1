import type { Definitions } from './definition.js';

export const MATHS: Definitions = {};
