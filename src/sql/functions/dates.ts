import { BIGINT } from '../typing/sql-type.js';
import { type Definitions, simple } from './definition.js';

export const DATES: Definitions = {
  unix_micros: simple(['timestamp'], BIGINT, (time) => `epoch_us(${time})`),
};
