import { invalid } from '../sql-error.js';

/** The candidate that is `name` exactly, or else the only one that differs from it in case alone. */
export function matchName(name: string, candidates: Iterable<string>): string | undefined {
  const alike = [...candidates].filter((each) => each.toLowerCase() === name.toLowerCase());
  if (alike.includes(name)) return name;
  if (alike.length > 1) {
    invalid(`"${name}" could be ${alike.map((each) => `"${each}"`).join(' or ')}. Match its case.`);
  }
  return alike[0];
}

/** Throws if two names are equal apart from case, because SQL could not tell those columns apart. */
export function assertDistinct(columns: readonly string[]): void {
  const seen = new Set<string>();
  for (const name of columns) {
    if (seen.has(name.toLowerCase())) invalid(`There would be two columns named "${name}".`);
    seen.add(name.toLowerCase());
  }
}

export function backquoted(name: string): string {
  return `\`${name.replaceAll('`', '``')}\``;
}
