import { bindOnce, type Expr, stringSql, typed } from '../../typing/expr.js';
import { literal } from '../../typing/literals.js';
import { INT, STRING, TIMESTAMP } from '../../typing/sql-type.js';
import { zoneNamed } from '../../typing/time-zones.js';
import { callUdf } from '../../typing/udf.js';
import { bindArguments, checkCount, type Definitions, type Scalar, scalar } from '../definition.js';
import { DAY, SECOND } from './units.js';

/** How far a region's clocks are ahead of UTC at an instant. Both are in microseconds. */
function offsetAt(instant: string, region: string): string {
  return `(epoch_us(timezone(${region}, make_timestamptz(${instant}))) - (${instant}))`;
}

/**
 * A region's offset at a local time. A time that was skipped, or came twice, takes the offset from before the
 * change. DuckDB's own conversion would take the later of the two.
 */
function offsetOfLocal(local: string, region: string): string {
  const [before, after] = [offsetAt(`${local} - ${DAY}`, region), offsetAt(`${local} + ${DAY}`, region)];
  const fits = (offset: string): string => `${offsetAt(`${local} - ${offset}`, region)} = ${offset}`;
  return `CASE WHEN ${before} = ${after} OR ${fits(before)} OR NOT ${fits(after)} THEN ${before} ELSE ${after} END`;
}

function shift(time: Expr, zone: Expr, operator: '+' | '-', offset: typeof offsetAt): Expr {
  const name = zone.constant?.value;
  const known = typeof name === 'string' ? zoneNamed(name) : undefined;
  const [region, seconds] = known
    ? [stringSql(known.region), `(${known.seconds})`]
    : [
        callUdf('zone region', [zone], STRING, (text: string) => zoneNamed(text).region).sql,
        callUdf('zone seconds', [zone], INT, (text: string) => zoneNamed(text).seconds).sql,
      ];
  const micros = `epoch_us(${time.sql})`;
  const inRegion =
    known?.region === 'UTC'
      ? micros
      : bindOnce([micros, region], (at, id) => `${at} ${operator} ${offset(at, id)}`);
  return typed(TIMESTAMP, `make_timestamp(${inRegion} ${operator} CAST(${seconds} AS BIGINT) * ${SECOND})`);
}

export function toUtc(time: Expr, zone: Expr): Expr {
  return shift(time, zone, '-', offsetOfLocal);
}

const conversion = (convert: typeof toUtc): Scalar =>
  scalar((args, call) => convert(...(bindArguments(args, call, ['timestamp', 'string']) as [Expr, Expr])));

export const ZONES: Definitions = {
  current_timezone: scalar((args, call) => {
    checkCount(args, call, 0);
    return literal(STRING, 'UTC');
  }),
  from_utc_timestamp: conversion((time, zone) => shift(time, zone, '+', offsetAt)),
  to_utc_timestamp: conversion(toUtc),
};
