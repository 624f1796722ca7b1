import { Convention, type ConventionSpec } from './convention.js';
import { compileDatePattern, type DatePattern } from './date-patterns.js';
import { type Dialect, DIALECTS } from './dialects.js';
import { type Zone, zoneNamed } from './time-zones.js';

export type DecimalMark = '.' | ',';
export type DateOrder = 'dmy' | 'mdy';
export type EpochUnit = 'seconds' | 'millis' | 'micros' | 'nanos';

/** How values are spelled, where the user says so. */
export interface Spelling {
  readonly dialect?: Dialect;
  readonly decimalMark?: DecimalMark;
  readonly dateOrder?: DateOrder;
  /** An IANA name or an offset, for times that have no zone. Default: UTC. */
  readonly timezone?: string;
  /** A pattern for dates and timestamps, such as `dd/MM/yy HH:mm` or `%d/%m/%y %H:%M`. */
  readonly dateFormat?: string;
  /** What a number in a column of timestamps or dates counts since 1970. */
  readonly epoch?: EpochUnit;
  /** Cuts a time that is finer than its column keeps. Without it, such a row fails. */
  readonly truncateTimes?: boolean;
  /** Further spellings of an empty field, such as `NA`. */
  readonly null?: readonly string[];
}

/** The options that are a Spelling, as plain data. */
export function spellingIn(options: Spelling): Spelling {
  const { dialect, decimalMark, dateOrder, timezone, dateFormat, epoch, truncateTimes } = options;
  return { dialect, decimalMark, dateOrder, timezone, dateFormat, epoch, truncateTimes, null: options.null };
}

/** Whether a column has had values that can only be hex, and ones that can only be base64. */
export interface BlobEvidence {
  sawHex: boolean;
  sawBase64: boolean;
}

/** How the values of one column are spelled: what the user said, and what the file shows. */
export interface ColumnSpelling {
  readonly dialect: Dialect;
  readonly marks: Convention<DecimalMark>;
  readonly order: Convention<DateOrder>;
  readonly blobs: BlobEvidence;
  /** Call when a value has changed `blobs`. The conventions call it themselves. */
  readonly onChange: () => void;
  readonly zone: Zone;
  readonly datePattern: DatePattern | undefined;
  readonly epoch: EpochUnit | undefined;
  readonly truncatesTimes: boolean;
  readonly nulls: readonly string[];
  /** Whether the point in `1.234` is a decimal mark when there is no evidence against that. */
  readonly prefersPoint: boolean;
  /** Forms found in the values that the user should be told about, such as "base64". */
  readonly findings: Set<string>;
}

const MARKS: ConventionSpec<DecimalMark> = {
  option: 'decimalMark',
  ambiguity: 'may have a decimal mark or a thousands separator',
  advice: 'to "." or ","',
  names: { '.': 'decimal points', ',': 'decimal commas' },
};

const ORDER: ConventionSpec<DateOrder> = {
  option: 'dateOrder',
  ambiguity: 'may have the day or the month first',
  advice: 'to dmy or mdy',
  names: { dmy: 'day-first dates', mdy: 'month-first dates' },
};

/** `delimiter` is that of a CSV file, and absent for JSON. */
export function columnSpelling(
  spelling: Spelling,
  delimiter?: string,
  onChange = (): void => undefined,
): ColumnSpelling {
  const { dialect = 'standard', decimalMark, dateOrder, timezone = 'UTC', dateFormat } = spelling;
  return {
    dialect,
    marks: new Convention(
      MARKS,
      decimalMark ?? (DIALECTS[dialect].hasDecimalPoint ? '.' : undefined),
      onChange,
    ),
    order: new Convention(ORDER, dateOrder, onChange),
    blobs: { sawHex: false, sawBase64: false },
    onChange,
    zone: zoneNamed(timezone),
    datePattern: dateFormat === undefined ? undefined : compileDatePattern(dateFormat),
    epoch: spelling.epoch,
    truncatesTimes: spelling.truncateTimes ?? false,
    nulls: spelling.null ?? [],
    // Spreadsheets use semicolons as delimiters in the locales that use decimal commas.
    prefersPoint: delimiter !== ';' || dialect !== 'standard',
    findings: new Set(),
  };
}
