// The functions that look into JSON without a schema.
import { unsupported } from '../../sql-error.js';
import { INT, STRING } from '../../typing/sql-type.js';
import type { Definitions } from '../definition.js';
import { scalarUdf, strictTextUdf, STRING_ARRAY } from './builders.js';
import { isNull, type Json, readJson, wellFormed, write } from './json-text.js';

/** A field, an index, or null for [*]. */
type Step = string | number | null;

function parsePath(path: string): Step[] | undefined {
  if (!path.startsWith('$')) return undefined;
  const found = [
    ...path.slice(1).matchAll(/\.([^.[*\s][^.[]*)|\['([^'?*\s][^'?]*)'\]|\[(\d{1,9})\]|\[\*\]/gy),
  ];
  const steps = found.map(([, field, quoted, index]) => field ?? quoted ?? (index ? Number(index) : null));
  const wildcard = steps.indexOf(null);
  const isPlain =
    found.map(([text]) => text).join('') === path.slice(1) &&
    wildcard === steps.lastIndexOf(null) &&
    typeof steps[wildcard - 1] !== 'number';
  return isPlain
    ? steps
    : unsupported(`The JSON path ${path}`, undefined, "Use .name, ['name'], [0], and one [*] after a name.");
}

function select(json: Json, steps: readonly Step[]): Json[] {
  if (steps.length === 0) return [json];
  if (!('members' in json)) return [];
  const [step, ...rest] = steps;
  if (step === null) {
    return json.kind === 'array' ? json.members.flatMap(([, value]) => select(value, rest)) : [];
  }
  for (const [key, value] of json.members) {
    const isNullField = json.kind === 'object' && isNull(value);
    const found = key === step && !isNullField ? select(value, rest) : [];
    if (found.length > 0) return found;
  }
  return [];
}

function getJsonObject(text: string, path: string): string | undefined {
  const steps = parsePath(path);
  if (!steps) return undefined;
  const root = readJson(text);
  if (!root) return undefined;
  if (root.kind === 'word' && steps.length === 0 && root.value !== text.trim()) {
    unsupported('The JSON path $, on text that goes on after a number or a word,');
  }
  const [first, ...more] = select(root, steps);
  if (!first) return undefined;
  if (more.length > 0) return `[${[first, ...more].map(write).join(',')}]`;
  if (first.kind !== 'text' || steps.includes(null)) return write(first);
  return wellFormed(first.value);
}

export const JSON_PATHS: Definitions = {
  get_json_object: scalarUdf(['string', 'string'], STRING, getJsonObject),
  json_array_length: strictTextUdf(['string'], INT, (text: string) => {
    const root = readJson(text);
    return root?.kind === 'array' ? root.members.length : undefined;
  }),
  json_object_keys: strictTextUdf(['string'], STRING_ARRAY, (text: string) => {
    const root = readJson(text);
    return root?.kind === 'object' ? root.members.map(([key]) => wellFormed(String(key))) : undefined;
  }),
};
