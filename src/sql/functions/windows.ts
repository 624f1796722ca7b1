import type { Definitions } from './definition.js';

export const WINDOWS: Definitions = {};
