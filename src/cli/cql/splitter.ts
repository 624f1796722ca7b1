import type { Piece, Script } from '../../sql/index.js';

// A doubled quote reads as two texts in a row, which ends in the same place. What is not closed runs to the end.
const TOKEN =
  /(?<skipped>(?:--|\/\/)[^\r\n]*|\/\*[^]*?\*\/)|\/\*[^]*|'[^']*'?|"[^"]*"?|\$\$[^]*?(?:\$\$|$)|\w+|[^\s]|\n/g;

const BATCH_START = /^BEGIN (?:UNLOGGED |COUNTER )?BATCH\b/;

/** Splits a script at each `;` that is outside texts, quoted names, comments and batches. */
export function splitCql(script: string): Script {
  const statements: Piece[] = [];
  let start: number | undefined;
  let firstWords: string[] = [];
  let lastWords = ['', ''];
  for (const { 0: token, index, groups } of script.matchAll(TOKEN)) {
    if (groups!.skipped !== undefined) continue;
    if (token !== ';' && token !== '\n') {
      start ??= index;
      if (firstWords.length < 3) firstWords.push(token.toUpperCase());
      lastWords = [lastWords[1]!, token];
      continue;
    }
    // As in cqlsh, CONSISTENCY also ends with its line.
    if (start === undefined || (token === '\n' && firstWords[0] !== 'CONSISTENCY')) continue;
    if (BATCH_START.test(firstWords.join(' ')) && lastWords.join(' ').toUpperCase() !== 'APPLY BATCH') {
      continue;
    }
    statements.push({ text: script.slice(start, index), start });
    start = undefined;
    firstWords = [];
  }
  return start === undefined ? { statements } : { statements, rest: { text: script.slice(start), start } };
}
