import type { CqlType, Decoder } from '../protocol/index.js';
import { compileFunction } from './compile-function.js';

export interface CompiledField {
  readonly property: string;
  readonly type: CqlType;
  /** The position of its cell in a row of the page. */
  readonly cell: number;
  readonly decode: Decoder;
}

/** Appends `count` rows, of which the first starts at `at`, and returns the offset after them. */
export type RowsReader = (data: Buffer, at: number, count: number, rows: unknown[]) => number;

/**
 * Compiles the function that reads rows into plain objects. With one pass over the cells, one object literal, and a
 * call site for each decoder, a row costs much less than in a loop over the fields. Names enter the code only as
 * JSON strings. Returns `undefined` where the runtime forbids compiling code.
 */
export function compileObjectReader(
  fields: readonly CompiledField[],
  columnCount: number,
): RowsReader | undefined {
  const steps = Array.from({ length: columnCount }, (_, cell) => {
    const reads = fields.map((field, i) => {
      if (field.cell !== cell) return '';
      const shortcut = field.type.kind === 'int' ? 'length === 4 ? view.getInt32(at) : ' : '';
      return `const value${i} = ${shortcut}length < 0 ? null : decode${i}(data, at, at + length);`;
    });
    return `length = view.getInt32(at); at += 4; ${reads.join('')} if (length > 0) at += length;`;
  });
  // Written plainly, a `__proto__` key would set the prototype.
  const keyOf = (property: string): string =>
    property === '__proto__' ? '["__proto__"]' : JSON.stringify(property);
  const body = `return function readRows(data, at, count, rows) {
    const view = new DataView(data.buffer, data.byteOffset, data.length);
    for (let length; count > 0; count--) {
      ${steps.join('\n')}
      rows.push({ ${fields.map(({ property }, i) => `${keyOf(property)}: value${i}`).join(', ')} });
    }
    return at;
  };`;
  const decoders = Object.fromEntries(fields.map(({ decode }, i) => [`decode${i}`, decode]));
  return compileFunction(body, decoders) as RowsReader | undefined;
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
  const body = `return function copyFields(row, values) {
    let count = 0;
    for (const _ in row) count++;
    return ${[`count === ${fields.length}`, ...steps].join(' && ')};
  };`;
  return compileFunction(body) as FieldCopier | undefined;
}

/** Objects of one prototype with exactly these fields, which between them supply the first `sources` sources. */
export interface FieldShape {
  readonly prototype: object | null;
  readonly fields: readonly { readonly property: string; readonly source: number }[];
  readonly sources: number;
}

/**
 * Source code that returns false unless `row` has the shape, with all its fields defined, and otherwise declares a
 * variable for each source. It needs the shape's `prototype` under that name.
 */
export function shapeCheck({ fields }: FieldShape, variableOf: (source: number) => string): string {
  const steps = fields.map(({ property, source }) => {
    const key = JSON.stringify(property);
    if (source < 0) return `if (!(${key} in row)) return false;`;
    return `const ${variableOf(source)} = row[${key}]; if (${variableOf(source)} === undefined) return false;`;
  });
  // After an `in`, V8 knows the row's hidden class, and so its prototype without a call.
  return `if (typeof row !== 'object' || row === null || !(${JSON.stringify(fields[0]!.property)} in row)) return false;
    if (Object.getPrototypeOf(row) !== prototype) return false;
    let count = 0;
    for (const _ in row) count++;
    if (count !== ${fields.length}) return false;
    ${steps.join('\n')}`;
}
