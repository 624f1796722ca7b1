import { SqlError } from '../sql-error.js';
import { type Token, tokenize, Unterminated } from './tokenizer.js';

/** The text of a statement, from its first token up to its `;`, and the offset at which it starts in the script. */
export interface Piece {
  readonly text: string;
  readonly start: number;
}

export interface Script {
  readonly statements: readonly Piece[];
  /** The unfinished statement after the last `;`. It is absent if only space and closed comments follow. */
  readonly rest?: Piece;
}

/** Splits a script at each `;`. It never throws, and leaves a statement's errors to the parser. */
export function splitStatements(script: string): Script {
  const statements: Piece[] = [];
  let start: number | undefined;
  for (const token of tokenizeLeniently(script)) {
    if (token.key !== ';') {
      start ??= token.start;
    } else if (start !== undefined) {
      statements.push({ text: script.slice(start, token.start), start });
      start = undefined;
    }
  }
  return start === undefined ? { statements } : { statements, rest: { text: script.slice(start), start } };
}

/** Yields the tokens of a script. Text that cannot be tokenized gives a token with an empty key. */
function* tokenizeLeniently(script: string): Generator<Pick<Token, 'key' | 'start'>, void> {
  // An escape that names no character must not hide where its string ends.
  const text = script.replaceAll('\\U', '\\_');
  for (let base = 0; ;) {
    try {
      for (const token of tokenize(text.slice(base))) {
        if (token.kind === 'end') return;
        yield { key: token.key, start: base + token.start };
      }
    } catch (error) {
      if (!(error instanceof SqlError)) throw error;
      const start = base + offsetOf(error, text.slice(base));
      yield { key: '', start };
      if (error instanceof Unterminated) return;
      base = start + 1;
    }
  }
}

function offsetOf(error: SqlError, text: string): number {
  const { line, column } = error.locate(text);
  const breaks = /\r\n?|\n/g;
  for (let i = 1; i < line!; i++) breaks.exec(text);
  return breaks.lastIndex + column! - 1;
}
