import type { Decoder, RowCursor } from '../protocol/index.js';

export interface CompiledField {
  readonly property: string;
  /** Its position in the page. */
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
  try {
    // eslint-disable-next-line @typescript-eslint/no-implied-eval
    const make = new Function(...fields.map((_, i) => `decode${i}`), body) as (
      ...decoders: Decoder[]
    ) => RowReader;
    return make(...fields.map((field) => field.decode));
  } catch (error) {
    if (error instanceof EvalError) return undefined;
    throw error;
  }
}
