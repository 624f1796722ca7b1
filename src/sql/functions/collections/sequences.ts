// sequence and array_repeat. They make a long array from a few values, so its length is limited.
import { invalid, unsupported } from '../../sql-error.js';
import { cast } from '../../typing/casts.js';
import { unify } from '../../typing/coercion.js';
import { bindOnce, type Expr, typed } from '../../typing/expr.js';
import { UNIT_MICROS } from '../../typing/literals.js';
import { BIGINT, isIntegral, isInterval, showType, TIMESTAMP } from '../../typing/sql-type.js';
import { checkCount, type Definitions, scalar } from '../definition.js';
import { arrayOf, asInt, errorSql, listFilter, listTransform, typedBindOnce } from './operands.js';

const MAX_ELEMENTS = 1_000_000;

const tooLong = (name: string): string => errorSql(`${name}() makes at most ${MAX_ELEMENTS} elements.`);

/** Checks that the step leads from the start to the stop, before `series` is computed. */
function checked(start: string, stop: string, step: string, series: string): string {
  return `CASE WHEN ${start} IS NULL OR ${stop} IS NULL OR ${step} IS NULL THEN NULL WHEN ${start} = ${stop} THEN [${start}]
    WHEN ${step} = 0 OR (${step} > 0) <> (${start} < ${stop}) THEN ${errorSql('The step of sequence() does not lead from its start to its stop.')}
    ELSE ${series} END`;
}

/**
 * The operands are the start, the stop and an optional step, all BIGINTs. The default step is `unit` towards
 * the stop.
 */
function numbers(operands: readonly string[], unit: bigint): string {
  return bindOnce(
    operands,
    (start, stop, step = `(CASE WHEN ${start} <= ${stop} THEN ${unit} ELSE -${unit} END)`) => {
      const isTooLong = `(CAST(${stop} AS HUGEINT) - ${start}) // ${step} >= ${MAX_ELEMENTS}`;
      return checked(
        start,
        stop,
        step,
        `CASE WHEN ${isTooLong} THEN ${tooLong('sequence')} ELSE generate_series(${start}, ${stop}, ${step}) END`,
      );
    },
  );
}

/**
 * Each element is computed from the start, not from the one before, so that the 31st comes back after a short
 * month.
 */
function months(start: string, stop: string, step: string): string {
  const steps = numbers(['0', `date_diff('month', ${start}, ${stop}) // ${step}`], 1n);
  const times = listTransform(steps, (each) => `${start} + to_months(CAST(${each} * ${step} AS INTEGER))`);
  const within = listFilter(
    times,
    (each) => `${each} BETWEEN least(${start}, ${stop}) AND greatest(${start}, ${stop})`,
  );
  return `CASE WHEN ${step} = 0 THEN ${errorSql('The step of sequence() cannot be 0 months.')} ELSE ${checked(start, stop, step, within)} END`;
}

function sequence(args: readonly Expr[]): Expr {
  const step = args[2] && isInterval(args[2].type) ? args[2] : undefined;
  const values = unify(step ? args.slice(0, 2) : args, 'The arguments of sequence()', false);
  const { type } = values[0]!;
  if (isIntegral(type) && !step) {
    return typed(
      arrayOf(type),
      numbers(
        values.map((value) => cast(value, BIGINT).sql),
        1n,
      ),
    );
  }
  if ((type.kind !== 'date' && type.kind !== 'timestamp') || values.length > 2) {
    invalid(
      `sequence() takes whole numbers, or dates or timestamps and an interval, not ${args.map((arg) => showType(arg.type)).join(', ')}.`,
    );
  }
  const times = values.map((value) => cast(value, TIMESTAMP));
  if (step?.type.kind === 'months') return typedBindOnce(arrayOf(type), [...times, step], months);
  if (type.kind === 'date' && step?.type.kind === 'micros') {
    unsupported('A sequence of dates whose step is not in months or days');
  }
  const micros = [...times.map(({ sql }) => `epoch_us(${sql})`), ...(step ? [step.sql] : [])];
  return typed(
    arrayOf(type),
    listTransform(numbers(micros, UNIT_MICROS.day!), (each) => `make_timestamp(${each})`),
  );
}

export const SEQUENCES: Definitions = {
  sequence: scalar((args, call) => {
    checkCount(args, call, 2, 3);
    return sequence(args);
  }),
  array_repeat: scalar((args, call) => {
    checkCount(args, call, 2);
    return typedBindOnce(
      arrayOf(args[0]!.type),
      [args[0]!, asInt(args[1]!, call)],
      (value, count) =>
        `CASE WHEN ${count} > ${MAX_ELEMENTS} THEN ${tooLong(call.name)} ELSE repeat([${value}], ${count}) END`,
    );
  }),
};
