import { type ColumnWriter, columnWriter } from './column-writers.js';
import type { ConventionState } from './convention.js';
import {
  type BlobEvidence,
  type ColumnSpelling,
  columnSpelling,
  type DateOrder,
  type DecimalMark,
  type Spelling,
  spellingIn,
} from './spelling.js';
import type { Target } from './value-encoders.js';

export interface SpellingSetup {
  readonly targets: readonly Target[];
  readonly options: Spelling;
  /** That of a CSV file, and absent for JSON. */
  readonly delimiter: string | undefined;
}

/** What a file's rows have shown so far, as plain data. */
export interface SpellingState {
  readonly revision: number;
  readonly columns: readonly {
    readonly marks: ConventionState<DecimalMark>;
    readonly order: ConventionState<DateOrder>;
    readonly blobs: BlobEvidence;
  }[];
}

/** How all the columns of one file are spelled, and their writers. */
export class FileSpelling {
  /** Rises whenever a value shows something that changes how later values are read. */
  revision = 0;
  readonly setup: SpellingSetup;
  readonly columns: readonly ColumnSpelling[];
  readonly writers: readonly ColumnWriter[];
  private knownState: SpellingState | undefined;

  constructor({ targets, options: given, delimiter }: SpellingSetup) {
    const options = spellingIn(given);
    this.setup = { targets, options, delimiter };
    this.columns = targets.map(() => columnSpelling(options, delimiter, () => this.revision++));
    this.writers = targets.map((target, i) =>
      columnWriter(target, this.columns[i]!, delimiter !== undefined),
    );
  }

  get state(): SpellingState {
    if (this.knownState?.revision === this.revision) return this.knownState;
    const columns = this.columns.map(({ marks, order, blobs }) => ({
      marks: marks.state,
      order: order.state,
      blobs: { ...blobs },
    }));
    return (this.knownState = { revision: this.revision, columns });
  }

  /** From now on, reads values as the FileSpelling that had this state would. */
  restore({ revision, columns }: SpellingState): void {
    this.revision = revision;
    this.columns.forEach(({ marks, order, blobs }, i) => {
      marks.restore(columns[i]!.marks);
      order.restore(columns[i]!.order);
      Object.assign(blobs, columns[i]!.blobs);
    });
  }
}
