import type { ResultColumn } from '../../mapping/index.js';

export interface RowForm {
  readonly columns: readonly ResultColumn[];
  readonly shape: (rows: unknown[][]) => unknown[];
}

/** In objects, a repeated column name gets the suffix `_1`, `_2`…, so that no value hides another. */
export function formOf(columns: readonly ResultColumn[], as: 'object' | 'array' = 'object'): RowForm {
  if (as === 'array') return { columns, shape: (rows) => rows };
  const given = new Set(columns.map(({ name }) => name));
  const repeats = new Map<string, number>();
  const keys = columns.map(({ name }) => {
    let n = repeats.get(name) ?? 0;
    while (n > 0 && given.has(`${name}_${n}`)) n++;
    repeats.set(name, n + 1);
    return n === 0 ? name : `${name}_${n}`;
  });
  // Each row starts as a copy of this object. Every key is then an own property, so even `__proto__` can be assigned.
  const blank = Object.fromEntries<unknown>(keys.map((key) => [key, null]));
  const toObject = (row: unknown[]): object => {
    const object = { ...blank };
    for (let i = 0; i < keys.length; i++) object[keys[i]!] = row[i];
    return object;
  };
  return {
    columns: columns.map(({ type }, i) => ({ name: keys[i]!, type })),
    shape: (rows) => rows.map(toObject),
  };
}
