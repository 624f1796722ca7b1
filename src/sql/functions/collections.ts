import type { Definitions } from './definition.js';

export const COLLECTIONS: Definitions = {};
