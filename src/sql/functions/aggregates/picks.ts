// Aggregates that give some of the values they are given.
import { orderable } from '../../typing/coercion.js';
import type { Aggregation, Definitions } from '../definition.js';
import { aggregate } from './aggregate.js';

function extreme(end: 'min' | 'max'): Aggregation {
  return aggregate(['any'], ({ apply }, value) => {
    const key = orderable(value).sql;
    const { type, sql } = value;
    return { type, sql: key === sql ? apply(end, sql) : apply(`arg_${end}`, `${sql}, ${key}`) };
  });
}

export const PICKS: Definitions = { min: extreme('min'), max: extreme('max') };
