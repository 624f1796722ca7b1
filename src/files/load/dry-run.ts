import { asError, ValueError } from '../../errors.js';
import { Draft, type Failure } from '../../writer/index.js';
import type { RecordEncoder } from './record-encoder.js';
import type { Counts } from './report.js';

/** Takes the writer's place in a dry run: it encodes each row, and sends none. */
export class DryRun {
  accepting = true;
  stoppedBy: Error | undefined;
  private readonly draft = new Draft();
  private taken = 0;
  private rejected = 0;

  constructor(
    private readonly encoder: RecordEncoder,
    private readonly onError: (failure: Failure) => void,
  ) {}

  take(input: unknown): undefined {
    const index = this.taken++;
    try {
      this.draft.reset();
      this.encoder.encode(input, index, this.draft);
    } catch (error) {
      this.rejected++;
      const column = error instanceof ValueError ? error.column : undefined;
      this.onError({
        index,
        values: this.encoder.describeInput(input),
        column,
        error: asError(error),
        outcome: 'rejected',
      });
    }
  }

  interrupt(reason: Error): void {
    this.accepting = false;
    this.stoppedBy ??= reason;
  }

  report(): Counts {
    const { taken, rejected } = this;
    return { taken, rejected, written: taken - rejected, settledThrough: taken, notSent: 0 };
  }
}
