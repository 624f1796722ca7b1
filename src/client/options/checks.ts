import { ArgumentError, asError } from '../../errors.js';
import { hint } from '../../near-match.js';
import { showValue } from '../../protocol/index.js';

/** Throws an ArgumentError if `value` will not do for the option at `path`. */
export type Check = (value: unknown, path: string) => void;
export type Fields = Readonly<Record<string, Check>>;

export function must(expected: string, test: (value: unknown) => boolean): Check {
  return (value, path) => {
    if (!test(value)) {
      throw new ArgumentError(`Option "${path}" must be ${expected}, not ${showValue(value)}.`);
    }
  };
}

/** Like `must`, for a value that may hold a secret. */
export function mustWithoutEcho(expected: string, test: (value: unknown) => boolean): Check {
  return (value, path) => {
    if (!test(value)) throw new ArgumentError(`Option "${path}" must be ${expected}.`);
  };
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Map);
}

export const anything: Check = () => undefined;
export const text = must('a string', (value) => typeof value === 'string');
export const flag = must('true or false', (value) => typeof value === 'boolean');
export const callback = must('a function', (value) => typeof value === 'function');
export const record = must('an object', isRecord);
// In place of the options, a URL with a password may have been passed.
const options = mustWithoutEcho('an object', isRecord);
export const positive = must('a number above 0', (value) => typeof value === 'number' && value > 0);

export function whole(min: number, max = Number.MAX_SAFE_INTEGER): Check {
  const range = max === Number.MAX_SAFE_INTEGER ? `of ${min} or more` : `from ${min} to ${max}`;
  return must(
    `a whole number ${range}`,
    (value) => Number.isInteger(value) && Number(value) >= min && Number(value) <= max,
  );
}

/** Also lets this one value pass. */
export function or(alternative: unknown, check: Check): Check {
  return (value, path) => (value === alternative ? undefined : check(value, path));
}

export function oneOf(choices: readonly (string | number)[]): Check {
  return (value, path) => {
    if (choices.some((choice) => choice === value)) return;
    const advice = typeof value === 'string' ? hint(value, choices.map(String)) : '';
    throw new ArgumentError(
      `Option "${path}" must be one of ${choices.join(', ')}, not ${showValue(value)}.${advice}`,
    );
  };
}

export function listOf(check: Check): Check {
  return (value, path) => {
    must('an array', Array.isArray)(value, path);
    (value as unknown[]).forEach((item, i) => check(item, `${path}[${i}]`));
  };
}

export function recordOf(check: Check): Check {
  return (value, path) => {
    record(value, path);
    for (const [key, item] of Object.entries(value as object)) check(item, `${path}.${key}`);
  };
}

/** An object with no other keys than these. `undefined` counts as absent. */
export function shape(fields: Fields, required: readonly string[] = []): Check {
  return (value, path) => {
    (path ? record : options)(value, path || 'options');
    const given = value as Record<string, unknown>;
    const at = (key: string): string => (path ? `${path}.${key}` : key);
    for (const key of Object.keys(given)) {
      if (!Object.hasOwn(fields, key)) {
        const known = Object.keys(fields);
        throw new ArgumentError(
          `There is no option "${at(key)}".${hint(key, known) || ` There are ${known.join(', ')}.`}`,
        );
      }
      if (given[key] !== undefined) fields[key]!(given[key], at(key));
    }
    const missing = required.find((key) => given[key] === undefined);
    if (missing !== undefined) throw new ArgumentError(`Option "${at(missing)}" is missing.`);
  };
}

export function nameOr(check: Check): Check {
  return (value, path) => (typeof value === 'string' ? undefined : check(value, path));
}

/** For a value that has a parser of its own. */
export function parsedBy(parse: (value: unknown) => unknown): Check {
  return (value, path) => {
    try {
      parse(value);
    } catch (cause) {
      throw new ArgumentError(`Option "${path}": ${asError(cause).message}`, { cause });
    }
  };
}

/** At most one of these may be given. */
export function exclusive(check: Check, ...groups: (readonly string[])[]): Check {
  return (value, path) => {
    check(value, path);
    for (const keys of groups) {
      const given = keys.filter((key) => (value as Record<string, unknown>)[key] !== undefined);
      if (given.length > 1) throw new ArgumentError(`Options "${given.join('" and "')}" cannot be combined.`);
    }
  };
}
