// How the names in a file are matched to those of columns, and of the fields of user types.

/** Folds case and separators, so that `Order Date`, `orderDate` and `order_date` are equal. */
export function foldName(name: string): string {
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[\s_.\p{Cf}-]+/gu, '');
}

/** The name of the column that is created for a field. */
export function columnNameFor(field: string): string {
  const words = field
    .normalize('NFC')
    .replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')
    .match(/[\p{L}\p{M}\p{N}]+/gu);
  return words?.join('_').toLowerCase() ?? field.trim();
}

/** Finds a name exactly, or else the only one that differs just in its case and spacing. */
export function findName(name: string, candidates: readonly string[]): string | undefined {
  if (candidates.includes(name)) return name;
  if (candidates.length === 0) return undefined;
  // SELECT JSON puts a name in double quotes where CQL would need them.
  const unquoted = /^"(.+)"$/s.exec(name)?.[1]!.replaceAll('""', '"');
  if (unquoted !== undefined && candidates.includes(unquoted)) return unquoted;
  for (const simplify of [foldName, columnNameFor]) {
    const simple = simplify(name);
    const near = candidates.filter((each) => simplify(each) === simple);
    if (near.length === 1) return near[0];
  }
  return undefined;
}
