import { isPlainObject } from '../protocol/index.js';
import { mapperOfValue, PLAIN_MAPPER } from './default-mapper.js';
import type { Mapper } from './mapper.js';
import { Snapshot } from './snapshot.js';

export type MapperChoice = (row: object) => Mapper<unknown>;

/**
 * Which mapper reads a row: the one that was `given`, else its class's. Failing both, the one that the
 * table's rows are read with, so that a row that was read, or a plain copy of it, can be written back.
 */
export function chooseMapper(given?: Mapper<unknown>, tableMapper: Mapper<unknown> = PLAIN_MAPPER): MapperChoice {
  const forPlainObjects: Mapper<unknown> = {
    ...PLAIN_MAPPER,
    column: (property, columns) => tableMapper.column(property, columns) ?? PLAIN_MAPPER.column(property, columns),
  };
  return (row) => {
    if (given && !(row instanceof Snapshot)) return given;
    const own = mapperOfValue(row);
    return own !== PLAIN_MAPPER ? own : isPlainObject(row) ? forPlainObjects : tableMapper;
  };
}
