// Rewrites the library's messages, which name options, so that they name flags.
import { type Flag, optionPath } from '../flags/spec.js';

// Quoted text is the user's data. It is matched as a whole, so that nothing inside it is rewritten.
const QUOTED = String.raw`(?<!\w)'(?:[^'\\\n]|\\.)*['…]|\x60(?:[^\x60\\\n]|\\.)*[\x60…]|"(?:[^"\\\n]|\\.)*"`;
const OPTION = String.raw`\b(?<verb>[Ss]et )?[Oo]ptions? "(?<path>[^"\n]+)"(?: and "(?<second>[\w.]+)")?(?: to (?<value>true\b|false\b|(?!an? |one |the )))?`;

/** Advice from the client that does not match OPTION, and its wording for the command line. */
const PHRASES = new Map([
  ['Pass credentials.', 'Give --username.'],
  ['Set localDataCenter,', 'Set --local-data-center,'],
  ['use translateAddress.', 'use --translate-address.'],
  ["Pass counters: 'add' to", 'Give --counters add to'],
]);

const MENTION = new RegExp(
  [OPTION, ...[...PHRASES.keys()].map((phrase) => phrase.replace('.', '\\.')), QUOTED].join('|'),
  'g',
);

export function nameFlags(message: string, flags: readonly Flag[], given: ReadonlySet<string>): string {
  function flagsFor(path: string): Flag[] {
    const setting = (test: (own: string) => boolean): Flag[] =>
      flags.filter((flag) => test(optionPath(flag)));
    // `create.partitionKey` is also called `partitionKey`, and has an element `create.partitionKey[0]`.
    const found = [
      flags
        .filter(({ name }) => name === `--${path}` || name === `--no-${path}`)
        .filter((flag) => optionPath(flag) !== path),
      setting((own) => own === path),
      setting((own) => own.endsWith(`.${path}`)),
      setting((own) => path.startsWith(`${own}.`) || path.startsWith(`${own}[`)),
    ].find((matches) => matches.length > 0);
    // Of the flags that set one option, such as --ttl and --ttl-field, the one that was given is meant.
    const alternatives = found?.filter((flag) => optionPath(flag) === optionPath(found[0]!)) ?? [];
    return alternatives.toSorted((a, b) => Number(given.has(b.name)) - Number(given.has(a.name)));
  }

  function reword(match: string, { verb, path, second, value }: Partial<Record<string, string>>): string {
    if (path === undefined) return PHRASES.get(match) ?? match;
    const candidates = flagsFor(path);
    const isSwitch = value === 'true' || value === 'false';
    const flag = isSwitch
      ? candidates.find(({ name }) => name.startsWith('--no-') === (value === 'false'))
      : candidates[0];
    if (!flag) return match;
    const isTyped = value !== undefined || flag.value === undefined;
    let lead = verb ?? '';
    if (verb !== undefined && isTyped) lead = verb === 'Set ' ? 'Use ' : 'use ';
    const other = second === undefined ? '' : ` and ${flagsFor(second)[0]?.name ?? `"${second}"`}`;
    // `set option "null" to NA` becomes `use --null NA`, which the user can type.
    const separator = value === '' ? (verb === undefined ? ' to ' : ' ') : '';
    return `${lead}${flag.name}${other}${separator}`;
  }

  return message.replace(MENTION, (match, ...rest: unknown[]) =>
    reword(match, rest.at(-1) as Record<string, string>),
  );
}
