import { compileFunction, type FieldShape, shapeCheck } from '../../mapping/index.js';
import {
  type ByteWriter,
  DECLINED,
  type DirectWriter,
  MAX_DIRECT_BYTES,
  NULL_LENGTH,
} from '../../protocol/index.js';

export interface CellSource {
  /** Where the cell's value is among a row's values. */
  readonly source: number;
  readonly direct: DirectWriter | undefined;
  /** Whether to note where the cell starts. */
  readonly isLocated: boolean;
  /** Whether null is written as null, and weighs as much as a value. */
  readonly takesNull: boolean;
}

export interface CellWriter {
  /** The loop notes here where the cells start that are to be located. */
  readonly starts: Int32Array;
  /** Writes cell number `cell`, for a value that its direct writer has declined. */
  writeCell(out: ByteWriter, cell: number, value: unknown): void;
}

/** Writes all the cells of an entry. */
export type CellLoop = (out: ByteWriter, values: readonly unknown[], writer: CellWriter) => void;

export function cellLoop(cells: readonly CellSource[]): CellLoop {
  return (out, values, writer) => {
    for (let i = 0; i < cells.length; i++) {
      const { source, direct } = cells[i]!;
      writer.starts[i] = out.ensure(MAX_DIRECT_BYTES);
      const end = direct ? direct(out.view, out.length, values[source]) : DECLINED;
      if (end === DECLINED) writer.writeCell(out, i, values[source]);
      else out.length = end;
    }
  };
}

/**
 * The same loop, unrolled, with the commonest types inline and a call site of its own for each other writer.
 * Returns `undefined` where the runtime forbids compiling code.
 */
export function unrolledCellLoop(cells: readonly CellSource[]): CellLoop | undefined {
  const body = `return function writeCells(out, values, writer) { ${cellsCode(cells, 0)} };`;
  return compileFunction(body, helpersFor(cells)) as CellLoop | undefined;
}

/** Takes its values from a row's fields, and only constants from `values`. Writes nothing for a row of another shape. */
export type FieldLoop = (
  out: ByteWriter,
  values: readonly unknown[],
  writer: CellWriter,
  row: unknown,
) => boolean;

export function unrolledFieldLoop(cells: readonly CellSource[], shape: FieldShape): FieldLoop | undefined {
  const body = `return function writeFields(out, values, writer, row) {
    ${shapeCheck(shape, (source) => `value${source}`)}
    ${cellsCode(cells, shape.sources)}
    return true;
  };`;
  return compileFunction(body, { ...helpersFor(cells), prototype: shape.prototype }) as FieldLoop | undefined;
}

function helpersFor(cells: readonly CellSource[]): Record<string, unknown> {
  return { writeGenerally, ...Object.fromEntries(cells.map(({ direct }, i) => [`direct${i}`, direct])) };
}

/** The first `known` sources are in variables already. */
function cellsCode(cells: readonly CellSource[], known: number): string {
  const room = cells.length * MAX_DIRECT_BYTES;
  const steps = cells.map(({ source, direct, isLocated, takesNull }, i) => {
    const value = source < known ? `value${source}` : 'value';
    const inline = direct?.inline?.(value);
    return [
      source >= known && `value = values[${source}];`,
      isLocated && `starts[${i}] = at;`,
      inline && `if (${inline.when}) { ${inline.write} } else`,
      takesNull && `if (${value} === null) { view.setInt32(at, ${NULL_LENGTH}); at += 4; } else`,
      direct && `if ((end = direct${i}(view, at, ${value}) | 0) >= 0) at = end; else`,
      `{ at = writeGenerally(out, at, writer, ${i}, ${value}, ${room}) | 0; view = out.view; }`,
    ];
  });
  return `const { starts } = writer;
    let at = out.ensure(${room}) | 0, view = out.view, value, number, end;
    ${steps.flat().filter(Boolean).join('\n')}
    out.length = at;`;
}

/** Returns the offset after the cell, where there is `room` again. */
function writeGenerally(
  out: ByteWriter,
  at: number,
  writer: CellWriter,
  cell: number,
  value: unknown,
  room: number,
): number {
  out.length = at;
  writer.writeCell(out, cell, value);
  return out.ensure(room);
}
