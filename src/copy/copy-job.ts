import type { ReadRequest, TableSource } from '../reader/index.js';
import type { DeliveryOptions, Pipeline, RowEncoder } from '../writer/index.js';
import type { CopyTimes } from './copy-times.js';
import type { CopyOptions } from './options.js';

/** One call of `copyTo`, with the defaults of both tables filled in. */
export interface CopyJob {
  readonly source: TableSource;
  readonly target: TableSource;
  readonly options: CopyOptions;
  readonly times: CopyTimes;
  readonly read: ReadRequest;
  readonly write: DeliveryOptions;
  openPipeline(encoder: Promise<RowEncoder>, options: DeliveryOptions): Promise<Pipeline>;
}
