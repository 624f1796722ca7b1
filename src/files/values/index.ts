// Turns the values in files into CQL values, detects how they are spelled, and infers their types.
export { AmbiguousValueError, findAmbiguity } from './convention.js';
export { type Json, JsonNumber, parseJson } from './json.js';
export { compileDatePattern } from './date-patterns.js';
export { type Dialect, DIALECTS, type DumpRules } from './dialects.js';
export { unwrapExtendedJson } from './extended-json.js';
export { columnNameFor, findName, foldName } from './names.js';
export { type Spelling, spellingIn } from './spelling.js';
export { type ColumnSample, detectSpelling, type DetectedSpelling } from './spelling-detection.js';
export { Text, textOf } from './text.js';
export { Instant } from './instant.js';
export { EXACT_DIGITS, plainDouble } from './plain-forms.js';
export type { ColumnWriter } from './column-writers.js';
export { FileSpelling, type SpellingSetup, type SpellingState } from './file-spelling.js';
export { checkTimezone } from './time-zones.js';
export { NULL_LIKE, TypeInference } from './type-inference.js';
