export { Doubt } from './convention.js';
export { type Json, JsonNumber, parseJson } from './json.js';
export type { Dialect, Spelling } from './spelling.js';
export { type ColumnSample, surveyValues, type ValueSurvey } from './survey.js';
export type { Text } from './text.js';
export { checkTimezone } from './time-zones.js';
export { TypeInference } from './type-inference.js';
