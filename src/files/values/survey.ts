// The first rows go through the very encoders that will load them: once to gather evidence, and again to find doubt.
import { ValueError } from '../../errors.js';
import { ByteWriter, type Encoder } from '../../protocol/index.js';
import { Doubt } from './convention.js';
import { fieldEncoder } from './field-encoders.js';
import type { Json } from './json.js';
import { columnSpelling, type Spelling } from './spelling.js';
import { isText, type Target, valueEncoder } from './value-encoders.js';

export interface ColumnSample {
  readonly name: string;
  readonly type: Target;
  /** From the first rows: strings for CSV. `undefined` where a row has no value. */
  readonly values: readonly (Json | undefined)[];
}

export interface ValueSurvey {
  /** One for each column. It takes a Text for CSV, and a Json other than null for JSON. It throws a ValueError or a Doubt. */
  readonly encoders: readonly Encoder[];
  /** What was detected and is not the default, as short phrases such as "decimal commas". */
  readonly findings: readonly string[];
  /** The first sample value that the options and the evidence leave open. */
  readonly doubt?: { readonly column: number; readonly row: number; readonly error: Doubt };
}

/** `delimiter` is that of a CSV file, and absent for JSON. With `isShared`, other processes read other rows of the file. */
export function surveyValues(
  samples: readonly ColumnSample[],
  options: Spelling,
  delimiter?: string,
  isShared = false,
): ValueSurvey {
  const columns = samples.map(({ type, values }) => {
    const spelling = columnSpelling(options, delimiter);
    const encode = valueEncoder(type, spelling);
    if (typeof type === 'string' || !isText(type)) rehearse(encode, values);
    return { type, values, spelling, encode };
  });

  const marks = columns.flatMap(({ spelling }) => spelling.marks.evidence);
  const orders = columns.flatMap(({ spelling }) => spelling.order.evidence);
  let doubt: ValueSurvey['doubt'];
  for (const [column, { spelling, encode, values }] of columns.entries()) {
    spelling.marks.settle(marks);
    spelling.order.settle(orders);
    const found =
      spelling.marks.metAmbiguity || spelling.order.metAmbiguity ? rehearse(encode, values) : undefined;
    if (isShared) {
      spelling.marks.share('.');
      spelling.order.share();
    }
    if (found && found.row < (doubt?.row ?? Infinity)) doubt = { column, ...found };
  }

  const findings = columns.flatMap(({ spelling }) => [
    spelling.marks.finding('.'),
    spelling.order.finding(),
    ...spelling.findings,
  ]);
  return {
    encoders: columns.map(({ type, spelling, encode }) =>
      delimiter === undefined ? encode : fieldEncoder(type, spelling, encode),
    ),
    findings: [...new Set(findings)].filter((finding) => finding !== undefined),
    ...(doubt && { doubt }),
  };
}

/** Gives the first doubt. A bad value is left to fail when its row is loaded. */
function rehearse(
  encode: Encoder,
  values: ColumnSample['values'],
): { row: number; error: Doubt } | undefined {
  const out = new ByteWriter();
  for (const [row, value] of values.entries()) {
    try {
      out.length = 0;
      if (value !== undefined && value !== null) encode(out, value);
    } catch (error) {
      const doubt = doubtIn(error);
      if (doubt) return { row, error: doubt };
      if (!(error instanceof ValueError)) throw error;
    }
  }
  return undefined;
}

/** The encoder of a collection wraps what its elements throw. */
function doubtIn(error: unknown): Doubt | undefined {
  if (error instanceof Doubt) return error;
  return error instanceof Error ? doubtIn(error.cause) : undefined;
}
