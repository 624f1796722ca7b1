import type { Decoder, RowCursor } from '../protocol/index.js';

export interface CompiledField {
  readonly property: string;
  /** The position of its cell in a row of the page. */
  readonly cell: number;
  readonly decode: Decoder;
}

export type RowReader = (row: RowCursor) => unknown;

/**
 * Compiles the function that reads a row into a plain object. With one object literal, and a call site
 * for each decoder, a row costs much less than in a loop over the fields. Names enter the code only as
 * JSON strings. Returns `undefined` where the runtime forbids compiling code.
 */
export function compileObjectReader(fields: readonly CompiledField[]): RowReader | undefined {
  const members = fields.map(({ property, cell }, i) => {
    // Written plainly, a `__proto__` key would set the prototype.
    const key = property === '__proto__' ? '["__proto__"]' : JSON.stringify(property);
    const [start, length] = [`starts[${cell}]`, `lengths[${cell}]`];
    return `${key}: ${length} < 0 ? null : decode${i}(data, ${start}, ${start} + ${length})`;
  });
  const body = `return ({ data, starts, lengths }) => ({ ${members.join(', ')} });`;
  return compile(
    body,
    fields.map((field) => field.decode),
    'decode',
  ) as RowReader | undefined;
}

/**
 * Returns whether the row had exactly the expected fields, all defined. If not, it may still have set some `values`.
 */
export type FieldCopier = (row: object, values: unknown[]) => boolean;

/** Compiles the function that copies an object's fields into `values`. A field with a `source` of -1 is not copied. */
export function compileFieldCopier(
  fields: readonly { readonly property: string; readonly source: number }[],
): FieldCopier | undefined {
  const steps = fields.map(({ property, source }) => {
    const key = JSON.stringify(property);
    return source < 0 ? `${key} in row` : `(values[${source}] = row[${key}]) !== undefined`;
  });
  const body = `return (row, values) => {
    let count = 0;
    for (const _ in row) count++;
    return ${[`count === ${fields.length}`, ...steps].join(' && ')};
  };`;
  return compile(body) as FieldCopier | undefined;
}

/** `body` is code that returns the function. It refers to the `helpers` as `${prefix}0`, `${prefix}1` and so on. */
function compile(body: string, helpers: readonly unknown[] = [], prefix = ''): unknown {
  try {
    // eslint-disable-next-line @typescript-eslint/no-implied-eval
    const make = new Function(...helpers.map((_, i) => `${prefix}${i}`), body);
    return (make as (...helpers: unknown[]) => unknown)(...helpers);
  } catch (error) {
    if (error instanceof EvalError) return undefined;
    throw error;
  }
}
