import type { TableSchema } from '../../cluster/index.js';
import type { TaskFactory } from '../../threads/index.js';
import { planSave, RowPacker, type SaveOptions } from '../../writer/index.js';
import { FileSpelling, type SpellingSetup, type SpellingState } from '../values/index.js';
import { openLoadCursor, type RecordSyntax } from './cursor.js';
import { FieldMatcher, type MatchOptions } from './field-matcher.js';
import { RecordEncoder } from './record-encoder.js';
import { type Suspicions, SuspiciousRows } from './suspicious-rows.js';

export interface PackerSetup {
  readonly table: TableSchema;
  readonly saveOptions: SaveOptions<unknown>;
  readonly matchOptions: MatchOptions;
  readonly syntax: RecordSyntax;
  readonly spelling: SpellingSetup;
  /** The index of the file among the sources of the load. */
  readonly file: number;
}

/** How much of a block was packed. Its lines count from 1. */
export interface Packed {
  readonly bytes: number;
  readonly lines: number;
  readonly suspicions: Suspicions;
}

/**
 * The task that encodes a block of lines, on the guess that a record starts with it. It stops before the first record that
 * is unfinished or bad, or that shows something new about the file's spelling. The load itself goes on from there.
 */
export const recordPacker: TaskFactory<PackerSetup, SpellingState, Packed> = (setup) => {
  const { table, file } = setup;
  const encoder = new RecordEncoder(
    table,
    planSave(table, setup.saveOptions),
    setup.matchOptions.preserve,
    () => {
      throw new Error("Only the main thread's clock may stamp a row.");
    },
  );
  const matcher = new FieldMatcher(table, setup.matchOptions);
  const spelling = new FileSpelling(setup.spelling);
  const syntax = withoutPreamble(setup.syntax);
  const cursor = encoder.bind(openLoadCursor(syntax, matcher, encoder.slotsOf), file, spelling.writers);
  const { scanner } = cursor;

  return ({ input, args: state }, out) => {
    spelling.restore(state);
    scanner.restart();
    scanner.push(input);
    const packer = new RowPacker(out);
    const suspicious = new SuspiciousRows(syntax.layout, cursor);

    function pack(): boolean {
      try {
        encoder.encode(cursor, 0, packer.begin());
        return spelling.revision === state.revision;
      } catch {
        return false;
      }
    }

    while (scanner.next()) {
      if (!pack()) {
        packer.discard();
        return { bytes: scanner.boundary, lines: scanner.line - 1, suspicions: suspicious.found };
      }
      packer.add();
      suspicious.inspect();
    }
    return {
      bytes: input.length - scanner.unscannedBytes,
      lines: scanner.nextLine - 1,
      suspicions: suspicious.found,
    };
  };
};

function withoutPreamble(syntax: RecordSyntax): RecordSyntax {
  const layout = { ...syntax.layout, skipLines: 0 };
  return {
    ...syntax,
    layout: layout.format === 'csv' ? { ...layout, syntax: { ...layout.syntax, firstLine: 1 } } : layout,
  };
}
