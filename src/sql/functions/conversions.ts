import { unsupported } from '../sql-error.js';
import { isAtomic } from '../typing/cast-rules.js';
import { cast } from '../typing/casts.js';
import { spanOf } from '../typing/intervals.js';
import { literal } from '../typing/literals.js';
import { decimal, innerTypes, isInterval, showType, type SqlType, STRING } from '../typing/sql-type.js';
import { checkCount, type Definitions, scalar, type Scalar } from './definition.js';

const KINDS = [
  'boolean',
  'tinyint',
  'smallint',
  'int',
  'bigint',
  'float',
  'double',
  'string',
  'binary',
  'date',
  'timestamp',
] as const;

function castTo(type: SqlType): Scalar {
  return scalar((args, call) => {
    checkCount(args, call, 1);
    return cast(args[0]!, type, 'plain');
  });
}

const hasInterval = (type: SqlType): boolean => isInterval(type) || innerTypes(type).some(hasInterval);

export const CONVERSIONS: Definitions = {
  ...Object.fromEntries(KINDS.map((kind) => [kind, castTo({ kind })])),
  decimal: castTo(decimal(10, 0)),
  typeof: scalar((args, call) => {
    checkCount(args, call, 1);
    const { type } = args[0]!;
    if (!isAtomic(type) && hasInterval(type)) unsupported('typeof() of a value with an interval inside');
    return literal(STRING, isInterval(type) ? `interval ${spanOf(type)}` : showType(type));
  }),
};
