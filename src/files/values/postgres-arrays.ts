// Arrays exactly as PostgreSQL prints them: `{a,"b c",NULL,{1,2}}`. Looser forms are not taken, as a CQL set with a
// mistake in it could pass for one.
import type { Json } from './json.js';

const QUOTED = /"([^"\\]*(?:\\.[^"\\]*)*)"/sy;
const BARE = /[^ \t\r\n"\\,{}]+/y;
const MAX_DIMENSIONS = 6;

/** Returns `undefined` for any other text. Unless `isCertain`, that includes an element that starts as CQL's text does. */
export function parsePostgresArray(text: string, isCertain: boolean): Json | undefined {
  let at = 0;
  const take = (character: string): boolean => text[at] === character && ++at > 0;

  function match(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = at;
    const found = pattern.exec(text);
    at += found?.[0].length ?? 0;
    return found;
  }

  function element(): Json | undefined {
    if (text[at] === '"') return match(QUOTED)?.[1]!.replace(/\\(.)/gs, '$1');
    const word = text[at] === "'" && !isCertain ? undefined : match(BARE)?.[0];
    return word === 'NULL' ? null : word;
  }

  function array(dimension: number): Json | undefined {
    if (dimension > MAX_DIMENSIONS || !take('{')) return undefined;
    const items: Json[] = [];
    if (take('}')) return items;
    do {
      const item = text[at] === '{' ? array(dimension + 1) : element();
      if (item === undefined) return undefined;
      items.push(item);
    } while (take(','));
    return take('}') ? items : undefined;
  }

  const items = array(1);
  return at === text.length ? items : undefined;
}
