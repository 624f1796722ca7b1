// CONTRACT, to be implemented in files beside this one. This file then only re-exports.
import type { CqlType, Encoder } from '../../protocol/index.js';

export type Dialect = 'standard' | 'cqlsh' | 'dsbulk';

/** How values are spelled, where the user says so. */
export interface Spelling {
  readonly dialect?: Dialect;
  readonly decimalMark?: '.' | ',';
  readonly dateOrder?: 'dmy' | 'mdy';
  /** An IANA name or an offset, for times that have no zone. Default: UTC. */
  readonly timezone?: string;
}

/** A CSV field's value: UTF-8 that nobody has validated, with the file's quoting undone. It is reused for each row. */
export interface Text {
  bytes: Buffer;
  start: number;
  end: number;
}

/** A JSON number, with its digits as they were written. */
export class JsonNumber {
  constructor(readonly text: string) {}
}

export type Json = null | boolean | string | JsonNumber | Json[] | Map<string, Json>;

/** Throws a ValueError that gives the position. A key that comes twice is an error. */
export declare function parseJson(text: string): Json;

/** A value that can be read in two ways. It stops the load, and its message names the option that decides. */
export class Doubt extends Error {}

/** Throws an ArgumentError for an unknown zone. */
export declare function checkTimezone(timezone: string): void;

export interface ColumnSample {
  readonly name: string;
  readonly type: CqlType | 'ttl' | 'writetime';
  /** From the first rows: strings for CSV. `undefined` where a row has no value. */
  readonly values: readonly (Json | undefined)[];
}

export interface ValueSurvey {
  /** One for each column. It takes a Text for CSV, and a Json other than null for JSON. It throws a ValueError or a Doubt. */
  readonly encoders: readonly Encoder[];
  /** What was detected and is not the default, as short phrases such as "decimal commas". */
  readonly findings: readonly string[];
  /** The first sample value that the options and the evidence leave open. */
  readonly doubt?: { readonly column: number; readonly row: number; readonly error: Doubt };
}

/** `delimiter` is that of a CSV file, and absent for JSON. */
export declare function surveyValues(
  columns: readonly ColumnSample[],
  spelling: Spelling,
  delimiter?: string,
): ValueSurvey;

/** Finds the narrowest type that holds all of a field's values unaltered. */
export declare class TypeInference {
  constructor(spelling: Spelling, delimiter?: string);
  /** Neither empty nor a spelling of null. */
  addText(text: Text): void;
  addJson(value: Exclude<Json, null>): void;
  /** Unless every value was seen, the type leaves room for larger ones. */
  type(sawAll: boolean): CqlType;
}
