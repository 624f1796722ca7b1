import { invalid } from '../../sql-error.js';
import { type Expr, typed } from '../../typing/expr.js';
import { literal } from '../../typing/literals.js';
import { BOOLEAN, STRING } from '../../typing/sql-type.js';
import { bindArguments, type Definitions, type Scalar, scalar } from '../definition.js';
import { foldOrCallUdf } from './builders.js';
import { lower } from './characters.js';
import { characterSource } from './java-regex.js';

const WILDCARDS: Partial<Record<string, string>> = { '%': '.*', _: '.' };

function likeToRegex(pattern: string, escape: string): string {
  let source = '(?s)';
  let isEscaped = false;
  for (const char of pattern) {
    if (isEscaped && char !== escape && !WILDCARDS[char]) {
      invalid(`In a LIKE pattern, ${escape} can stand only before %, _ and itself, not before ${char}.`);
    }
    if (isEscaped) source += characterSource(char);
    else if (char !== escape) source += WILDCARDS[char] ?? characterSource(char);
    isEscaped = !isEscaped && char === escape;
  }
  return isEscaped ? invalid(`A LIKE pattern cannot end with its escape character, ${escape}.`) : source;
}

function likeFunction(fold: (text: Expr) => Expr): Scalar {
  return scalar((args, call) => {
    const bound = bindArguments(args, call, ['string', 'string', 'string?']);
    const text = fold(bound[0]!);
    const pattern = fold(bound[1]!);
    const escape = bound[2] ?? literal(STRING, '\\');
    const escapeCharacter = escape.constant?.value;
    const known = pattern.constant?.value;
    if (typeof escapeCharacter !== 'string' || escapeCharacter.length !== 1) {
      invalid('ESCAPE takes one character, in quotes.');
    }
    // The engine's LIKE is its fastest for plain text between % signs, but it backtracks on any other pattern.
    return typed(
      BOOLEAN,
      typeof known === 'string' &&
        !known.includes(escapeCharacter) &&
        !known.includes('_') &&
        !known.includes('\0')
        ? `${text.sql} LIKE ${pattern.sql}`
        : `regexp_full_match(${text.sql}, ${foldOrCallUdf('like', [pattern, escape], likeToRegex).sql})`,
    );
  });
}

export const LIKES: Definitions = { like: likeFunction((text) => text), ilike: likeFunction(lower) };
