// The cases of test/sql/spark/*.sql. A line is an expression, or a query if it starts with SELECT, WITH, VALUES or "(SELECT".
//
//   -- a comment
//   @small = 0 | -1 | NULL      defines a set of values, or adds to one with +=. Those of values.sql serve every file
//   abs({small})                a case for each of them; with several sets, for each combination
//     a line that is indented goes on from the one before
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';

export const FOLDER = path.resolve(import.meta.dirname, '../sql/spark');

export const groups = () =>
  readdirSync(FOLDER).flatMap((file) =>
    file.endsWith('.sql') && file !== 'values.sql' ? path.basename(file, '.sql') : [],
  );

export const isQuery = (text) => /^(SELECT|WITH|VALUES|\(SELECT.*\) (UNION|INTERSECT|EXCEPT))\b/.test(text);

export function casesOf(group) {
  const sets = new Map();
  const expand = (text) => {
    const [placeholder, name] =
      [...text.matchAll(/\{([a-z]\w*)\}/g)].find((match) => sets.has(match[1])) ?? [];
    return name ? sets.get(name).flatMap((value) => expand(text.replace(placeholder, () => value))) : [text];
  };
  const text = ['values', group]
    .map((name) => readFileSync(path.join(FOLDER, `${name}.sql`), 'utf8'))
    .join('\n');
  const cases = text
    .replace(/\n +/g, ' ')
    .split('\n')
    .flatMap((line) => {
      const [, name, adds, values] = /^@(\w+) (\+?)= (.*)/.exec(line) ?? [];
      if (name) sets.set(name, [...(adds ? sets.get(name) : []), ...values.split(' | ').flatMap(expand)]);
      return name || /^(--|$)/.test(line) ? [] : expand(line.trim());
    });
  return [...new Set(cases)];
}

/** From case to Spark's answer: `[type, json]`, for a query `[types, names, rows]`, or the class of its error. */
export function answersOf(group) {
  const file = path.join(FOLDER, `${group}.jsonl`);
  const lines = existsSync(file) ? readFileSync(file, 'utf8').split('\n').filter(Boolean) : [];
  return new Map(lines.map((line) => JSON.parse(line)));
}
