import { parseExpression } from './expressions.js';
import { acceptAlias, parseAlias } from './relations.js';
import type { Tokens } from './tokens.js';
import type { Node, Relation } from './tree.js';

/** The PIVOT or UNPIVOT of `input`, if one comes next. */
export function acceptPivot(tokens: Tokens, input: Relation): Relation | undefined {
  const { start } = tokens.peek();
  const oneOrMore = <T>(item: () => T): T[] =>
    tokens.at('(') ? tokens.parenthesised(() => tokens.list(item)) : [item()];
  const columns = (): Node[] => oneOrMore(() => ({ kind: 'name', ...tokens.dottedName('a column') }));
  const named = (): { value: Node; alias: string | undefined } => ({
    value: parseExpression(tokens),
    alias: tokens.at('FOR') ? undefined : acceptAlias(tokens),
  });
  const after = <T>(word: string, read: () => T): T => {
    tokens.expect(word);
    return read();
  };
  const among = <T>(item: () => T): T[] => after('IN', () => tokens.parenthesised(() => tokens.list(item)));

  if (tokens.accept('PIVOT')) {
    const clause = tokens.parenthesised(() => ({
      aggregates: tokens.list(named),
      columns: after('FOR', columns),
      values: among(named),
    }));
    return { kind: 'pivot', input, ...clause, ...tokens.spanFrom(start) };
  }
  if (!tokens.accept('UNPIVOT')) return undefined;
  const includeNulls = !tokens.accept('EXCLUDE', 'NULLS') && tokens.accept('INCLUDE', 'NULLS');
  const clause = tokens.parenthesised(() => ({
    valueNames: oneOrMore(() => tokens.name()),
    labelName: after('FOR', () => tokens.name()),
    sets: among(() => ({ columns: columns(), alias: acceptAlias(tokens) })),
  }));
  const alias = parseAlias(tokens);
  return { kind: 'unpivot', input, includeNulls, ...clause, alias, ...tokens.spanFrom(start) };
}
