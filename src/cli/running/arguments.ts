import { ArgumentError, asError } from '../../errors.js';
import { hint } from '../../near-match.js';
import { showValue } from '../../protocol/index.js';
import { type Flag, optionPath } from '../flags/spec.js';
import { READERS } from './flag-values.js';

export interface GivenFlag {
  readonly flag: Flag;
  readonly text: string | undefined;
}

type Options = Record<string, unknown>;

/** Turns flags into the nested options that they set. */
export function readFlags(given: readonly GivenFlag[]): Options {
  const names = new Set<string>(given.map(({ flag }) => flag.name));
  const options: Options = {};
  for (const { flag, text } of given) {
    const { name, needs, excludes } = flag;
    if (needs !== undefined && !names.has(needs)) {
      throw new ArgumentError(`${name} has no effect without ${needs}.`);
    }
    const conflicting = excludes?.find((other) => names.has(other));
    if (conflicting !== undefined) throw new ArgumentError(`${name} and ${conflicting} cannot be combined.`);

    const path = optionPath(flag).split('.');
    const key = path.pop()!;
    const owner = path.reduce((parent, step) => (parent[step] ??= {}) as Options, options);
    try {
      owner[key] = readValue(flag, text, owner[key]);
    } catch (cause) {
      throw cause instanceof ArgumentError
        ? cause
        : new ArgumentError(`${name} ${asError(cause).message}`, { cause });
    }
  }
  return options;
}

function readValue({ name, value, kind, choices }: Flag, text = '', earlier: unknown): unknown {
  if (value === undefined) return !name.startsWith('--no-');
  // Commander takes whatever follows as the value, so a forgotten one would swallow the next flag.
  if (/^--[a-z][a-z-]*(?:=|$)/.test(text)) {
    throw new Error(`needs a value, but ${text.split('=')[0]!} follows it.`);
  }
  if (kind) return READERS[kind](text, earlier);
  if (text === '') throw new Error('needs a value.');
  if (!choices) return text;
  const choice = choices.find((each) => each.toLowerCase() === text.toLowerCase());
  if (choice !== undefined) return choice;
  throw new Error(`must be one of ${choices.join(', ')}, not ${showValue(text)}.${hint(text, choices)}`);
}
