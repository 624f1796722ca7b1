import { ArgumentError } from '../../errors.js';
import type { AddingContext } from './added-fields.js';
import type { FieldMatcher } from './field-matcher.js';
import type { Input } from './input.js';
import type { LoadOptions } from './options.js';
import { SourceFile } from './source-file.js';

/** Opens the inputs that are not empty, and tells of the names, in them or in the options, that match nothing. */
export async function openSources(inputs: readonly Input[], context: AddingContext): Promise<SourceFile[]> {
  const { matcher, options } = context;
  const sources: SourceFile[] = [];
  for (const input of inputs) {
    options.signal?.throwIfAborted();
    const source = await SourceFile.open(input, context);
    if (source) sources.push(source);
    else options.onNote?.(`${input.name} is empty.`);
  }
  noteUnusedNames(matcher, options);
  const [unseen] = matcher.unseen;
  if (unseen && sources.length > 0) {
    const [field, option] = unseen;
    const finding = `Option "${option}" names field "${field}", which`;
    if (!sources.some((source) => source.isOpenEnded)) {
      throw new ArgumentError(`${finding} the input does not have.`);
    }
    options.onNote?.(`${finding} the first rows do not have.`);
  }
  return sources;
}

function noteUnusedNames(
  { unknownFields, unknownFolders, nullWordFolders }: FieldMatcher,
  options: LoadOptions,
): void {
  const note = (names: ReadonlySet<string>, message: (list: string) => string): void => {
    if (names.size > 0) {
      options.onNote?.(message(Array.from(names, (name) => JSON.stringify(name)).join(', ')));
    }
  };
  note(unknownFields, (list) => `These fields match no column, and are left out: ${list}.`);
  note(
    unknownFolders,
    (list) => `The names of folders give fields that match no column, and are left out: ${list}.`,
  );
  if (options.null?.includes('NULL')) return;
  note(
    nullWordFolders,
    (list) => `A folder's name gives ${list} as NULL. If that means no value, set option "null" to NULL`,
  );
}
