import { compileFunction } from '../../mapping/index.js';
import { type ByteWriter, DECLINED, type DirectWriter, MAX_DIRECT_BYTES } from '../../protocol/index.js';

export interface CellSource {
  /** Where the cell's value is among a row's values. */
  readonly source: number;
  readonly direct: DirectWriter | undefined;
  /** Whether to note where the cell starts. */
  readonly isLocated: boolean;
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
 * The same loop, unrolled. Each cell then has a call site of its own, at which V8 inlines its writer.
 * Returns `undefined` where the runtime forbids compiling code.
 */
export function unrolledCellLoop(cells: readonly CellSource[]): CellLoop | undefined {
  const room = cells.length * MAX_DIRECT_BYTES;
  const steps = cells.map(({ source, direct, isLocated }, i) => {
    const value = `values[${source}]`;
    const generally = `at = writeGenerally(out, at, writer, ${i}, ${value}, ${room}); view = out.view;`;
    const write = direct
      ? `if ((end = direct${i}(view, at, ${value})) >= 0) at = end; else { ${generally} }`
      : generally;
    return isLocated ? `writer.starts[${i}] = at; ${write}` : write;
  });
  const body = `return function writeCells(out, values, writer) {
    let at = out.ensure(${room}), view = out.view, end;
    ${steps.join('\n')}
    out.length = at;
  };`;
  const directs = Object.fromEntries(cells.map(({ direct }, i) => [`direct${i}`, direct]));
  return compileFunction(body, { writeGenerally, ...directs }) as CellLoop | undefined;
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
