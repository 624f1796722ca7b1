// Detects how a file's values are spelled. The first rows go through the encoders that will load them: once to gather
// evidence, and again to find values that are still ambiguous.
import { ValueError } from '../../errors.js';
import { ByteWriter, type Encoder } from '../../protocol/index.js';
import { type AmbiguousValueError, findAmbiguity } from './convention.js';
import { FileSpelling } from './file-spelling.js';
import type { Json } from './json.js';
import type { Spelling } from './spelling.js';
import { isBlob, isText, type Target, valueEncoder } from './value-encoders.js';

export interface ColumnSample {
  readonly name: string;
  readonly type: Target;
  /** From the first rows: strings for CSV. `undefined` where a row has no value. */
  readonly values: readonly (Json | undefined)[];
}

export interface DetectedSpelling {
  readonly spelling: FileSpelling;
  /** What was detected and is not the default, as short phrases such as "decimal commas". */
  readonly findings: readonly string[];
  /** The first sample value that is still ambiguous, given the options and the evidence. */
  readonly ambiguity?: { readonly column: number; readonly row: number; readonly error: AmbiguousValueError };
}

/** `delimiter` is that of a CSV file, and absent for JSON. With `isShared`, other processes read other rows of the file. */
export function detectSpelling(
  samples: readonly ColumnSample[],
  options: Spelling,
  delimiter?: string,
  isShared = false,
): DetectedSpelling {
  const file = new FileSpelling({ targets: samples.map(({ type }) => type), options, delimiter });
  const columns = samples.map(({ type, values }, i) => {
    const spelling = file.columns[i]!;
    const encode = valueEncoder(type, spelling);
    const isVerbatim =
      typeof type !== 'string' && (isText(type) || (isBlob(type) && options.dialect === 'mysql'));
    if (!isVerbatim) encodeSample(encode, values);
    return { type, values, spelling, encode };
  });

  const marks = columns.flatMap(({ spelling }) => spelling.marks.evidence);
  const orders = columns.flatMap(({ spelling }) => spelling.order.evidence);
  let ambiguity: DetectedSpelling['ambiguity'];
  for (const [column, { spelling, encode, values }] of columns.entries()) {
    spelling.marks.endSampling(marks);
    spelling.order.endSampling(orders);
    const found =
      spelling.marks.sawAmbiguousValue || spelling.order.sawAmbiguousValue
        ? encodeSample(encode, values)
        : undefined;
    if (isShared) {
      spelling.marks.assumeShared('.');
      spelling.order.assumeShared();
    }
    if (found && found.row < (ambiguity?.row ?? Infinity)) ambiguity = { column, ...found };
  }

  const findings = columns.flatMap(({ spelling }) => [
    spelling.marks.finding('.'),
    spelling.order.finding(),
    ...spelling.findings,
  ]);
  return {
    spelling: file,
    findings: [...new Set(findings)].filter((finding) => finding !== undefined),
    ...(ambiguity && { ambiguity }),
  };
}

/** Encodes the values, and returns the first ambiguous one. A bad value is left to fail when its row is loaded. */
function encodeSample(
  encode: Encoder,
  values: ColumnSample['values'],
): { row: number; error: AmbiguousValueError } | undefined {
  const out = new ByteWriter();
  for (const [row, value] of values.entries()) {
    try {
      out.length = 0;
      if (value !== undefined && value !== null) encode(out, value);
    } catch (error) {
      const ambiguity = findAmbiguity(error);
      if (ambiguity) return { row, error: ambiguity };
      if (!(error instanceof ValueError)) throw error;
    }
  }
  return undefined;
}
