import { isPlainObject } from '../protocol/index.js';
import { mapperOfValue, PLAIN_MAPPER } from './default-mapper.js';
import type { Mapper } from './mapper.js';
import { Snapshot } from './snapshot.js';

export type MapperChoice = (row: object) => Mapper<unknown>;

/**
 * Chooses the mapper that takes the values out of a row: the `given` one, or else that of the row's class. Without
 * either it is the table's mapper, so that a row that was read, or a plain copy of it, can be written back.
 */
export function chooseMapper(
  given?: Mapper<unknown>,
  tableMapper: Mapper<unknown> = PLAIN_MAPPER,
): MapperChoice {
  const forPlainObjects: Mapper<unknown> = {
    ...PLAIN_MAPPER,
    column: (property, columns) =>
      tableMapper.column(property, columns) ?? PLAIN_MAPPER.column(property, columns),
  };
  return (row) => {
    if (given && !(row instanceof Snapshot)) return given;
    const own = mapperOfValue(row);
    if (own !== PLAIN_MAPPER) return own;
    return isPlainObject(row) ? forPlainObjects : tableMapper;
  };
}
