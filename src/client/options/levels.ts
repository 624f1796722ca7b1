import type { ResultForm } from '../../mapping/index.js';
import type { ReadDefaults } from '../../reader/index.js';
import type { WriteDefaults } from '../../writer/index.js';
import { type Conf, translateConf } from './conf.js';
import { merge, type Options } from './merge.js';

export interface Level {
  readonly write?: object;
  readonly read?: object;
  readonly conf?: Conf;
}

/** The options in force at the client, a table or a call. The nearest wins, and at one level an option beats `conf`. */
export class OptionLevels {
  static readonly none = new OptionLevels({}, {}, {}, {});

  private constructor(
    readonly write: WriteDefaults,
    readonly read: ReadDefaults,
    readonly join: ReadDefaults,
    /** What `conf` alone says of writing. */
    readonly writeConf: WriteDefaults,
  ) {}

  overriddenBy({ write, read, conf }: Level, connecting = false): OptionLevels {
    const translated = translateConf(conf, connecting);
    return new OptionLevels(
      overlayWrite(overlayWrite(this.write, translated.write), write),
      merge(this.read, translated.read, read),
      merge(this.join, translated.read, translated.join, read),
      merge(this.writeConf, translated.write),
    );
  }
}

/** `batch.rows` replaces the cap on bytes, so a nearer cap on bytes has to cancel it. */
function overlayWrite(farther: WriteDefaults, nearer: WriteDefaults | undefined): Options {
  const cancels = typeof nearer?.batch?.bytes === 'number' && nearer.batch.rows === undefined;
  return merge(farther, nearer, cancels ? { batch: { rows: 'auto' } } : undefined);
}

/** The three options are alternatives, so setting one at a nearer level cancels all three of the farther. */
export function chooseResultForm(farther: ResultForm, nearer: ResultForm): ResultForm {
  const { as, mapper, rowReader } = (nearer.as ?? nearer.mapper ?? nearer.rowReader) ? nearer : farther;
  return { as, mapper, rowReader };
}
